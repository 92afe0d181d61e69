import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: {
      // The last three come from WebJars that the pages load as classic scripts.
      globals: { ...globals.browser, dagre: "readonly", hljs: "readonly", SwaggerUIBundle: "readonly" },
    },
    rules: { "no-unused-vars": ["error", { ignoreRestSiblings: true }] },
  },
  { files: ["app/src/test/node/**"], languageOptions: { globals: globals.node } },
];
