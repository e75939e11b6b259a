import type { Linter, Rule } from "eslint";
import { noIgnoredResult } from "./no-ignored-result.js";
import { noUnrunStep } from "./no-unrun-step.js";

/** The plugin's name, for ESLint's messages and cache. */
export const meta: { name: string } = { name: "tryline" };

/** The rules. Both need type information from typescript-eslint's parser. */
export const rules: Record<"no-unrun-step" | "no-ignored-result", Rule.RuleModule> = {
  "no-unrun-step": noUnrunStep,
  "no-ignored-result": noIgnoredResult,
};

/** Flat configs. `recommended` makes both rules errors in TypeScript files, and leaves the parser to your own config. */
export const configs: { recommended: Linter.Config } = {
  recommended: {
    name: "tryline/recommended",
    files: ["**/*.ts", "**/*.tsx", "**/*.mts", "**/*.cts"],
    rules: { "tryline/no-unrun-step": "error", "tryline/no-ignored-result": "error" },
  },
};

/** The ESLint plugin. */
const plugin: { meta: typeof meta; rules: typeof rules; configs: typeof configs } = { meta, rules, configs };
configs.recommended.plugins = { tryline: plugin };

export default plugin;
