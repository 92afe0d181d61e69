// With a validator URL, the page would send this server's address to swagger.io.
SwaggerUIBundle({ url: "/openapi.json", dom_id: "#api", validatorUrl: null, tryItOutEnabled: true });
