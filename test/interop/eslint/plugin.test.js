import { expect } from "chai";
import { ESLint, Linter } from "eslint";
import tseslint from "typescript-eslint";
import tryline from "tryline/eslint";
import { ROOT } from "../../support/helpers.js";

describe("tryline/eslint", () => {
  const lint = (filename) =>
    new Linter().verify("save();", [tseslint.configs.base, tryline.configs.recommended], filename);

  it("says how to get the type information that it lacks", () => {
    expect(() => lint("main.ts")).to.throw(/needs type information.*main\.ts.*projectService: true/);
  });

  it("leaves JavaScript files alone", () => {
    expect(lint("eslint.config.js")).to.eql([]);
  });

  it("is on for the project's examples", async () => {
    const { rules } = await new ESLint({ cwd: ROOT }).calculateConfigForFile("examples/recovery/main.ts");
    for (const name of Object.keys(tryline.rules)) expect(rules[`tryline/${name}`]).to.eql([2]);
  });
});
