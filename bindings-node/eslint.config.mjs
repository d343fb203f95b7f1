// Run from the repository's root, so that it covers the examples and the benchmark too.

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["**/lib/", "**/vendor/", "target/", "dist/", ".venv/"] },
  js.configs.recommended,
  { files: ["**/*.{mjs,cjs}"], languageOptions: { globals: globals.node } },
  {
    // The pages' scripts. A launcher is the body of an async function, which a template puts together.
    files: ["{core,simulator,cli}/**/*.js"],
    languageOptions: {
      globals: {
        ...globals.browser,
        checkout: "readonly",
        Razorpay: "readonly",
        Stripe: "readonly",
        snap: "readonly",
        YooMoneyCheckoutWidget: "readonly",
      },
    },
    rules: { "no-unused-vars": ["error", { varsIgnorePattern: "^launch$" }] },
  },
  {
    files: ["bindings-node/src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
);
