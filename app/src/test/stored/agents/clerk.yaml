name: clerk
instructions: Refund orders.
tools:
  - {type: openapi, spec: shop.yaml, base_url: "${SHOP_URL}"}
