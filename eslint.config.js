import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import { tsImport } from "tsx/esm/api";
import tseslint from "typescript-eslint";

// From the source, so that linting needs no build.
const { default: tryline } = await tsImport("./src/interop/eslint/index.ts", import.meta.url);

const NODE_ENTRIES = ["node", "bullmq", "undici", "eslint"];
const NODE = { regex: "^node:", message: `Only these entries may import Node's modules: ${NODE_ENTRIES.join(", ")}.` };
const PACKAGES = { regex: "^[^.]", message: "The core has no dependencies." };
const layer = (names) => ({ regex: `(^|/)(${names})/`, message: "A layer imports only the layers below it." });
const SEALED = {
  regex: "/runtime/(?!index\\.js$)",
  message: "The runtime is sealed: import runtime/index.js, whose kernel is all that may be used.",
};
const forbid = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

export default defineConfig(
  { ignores: ["dist", "coverage", "reference", ".stryker-tmp"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    // Generators that yield nothing, and throws of non-Errors, are what many of the tests are about.
    files: ["test/**"],
    languageOptions: { globals: globals.mocha },
    rules: { "require-yield": "off" },
  },
  { files: ["test/integration/consumers/jest/**"], languageOptions: { globals: globals.jest } },
  {
    files: ["test/**/*.ts"],
    extends: [tseslint.configs.recommended],
    rules: { "@typescript-eslint/no-unused-expressions": "off", "require-yield": "off" },
  },
  {
    files: ["src/**/*.ts", "examples/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      // An action that suspends its fiber says so by returning the `undefined` of `fiber.wait()` and the like.
      "@typescript-eslint/no-confusing-void-expression": "off",
      // A declared failure can be any value, and is passed on as it is.
      "@typescript-eslint/only-throw-error": "off",
      "@typescript-eslint/prefer-promise-reject-errors": "off",
      // The borrowed APIs take explicit type arguments that inference alone would not need.
      "@typescript-eslint/no-unnecessary-type-parameters": "off",
      "@typescript-eslint/no-invalid-void-type": "off",
      // Overloads carry their own doc comments and type arguments.
      "@typescript-eslint/unified-signatures": "off",
    },
  },
  { files: ["examples/**/*.ts"], extends: [tryline.configs.recommended] },
  forbid(["src/runtime/**"], PACKAGES, { regex: "^\\.\\./", message: "The runtime imports nothing outside itself." }),
  forbid(["src/effect/**", "src/index.ts"], PACKAGES, SEALED, layer("interop")),
  forbid(["src/interop/**"], SEALED, NODE),
  forbid(
    NODE_ENTRIES.map((name) => `src/interop/${name}/**`),
    SEALED,
  ),
  {
    files: ["src/**/*.ts"],
    ignores: ["src/runtime/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["op", "arg"].map((property) => ({ property, message: "A node's insides are the runtime's own." })),
      ],
    },
  },
);
