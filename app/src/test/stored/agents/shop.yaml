openapi: 3.0.3
paths:
  /orders/{id}:
    parameters: [{name: id, in: path, schema: {type: string}}]
    get: {operationId: getOrder}
    post:
      operationId: refund
      requestBody:
        content: {application/json: {schema: {type: object, properties: {cents: {type: integer}}}}}
