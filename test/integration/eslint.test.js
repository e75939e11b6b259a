import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { attempt, project } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";
import { lowestPeer } from "./toolchains.js";

const PEERS = { "the project's": (path) => join(ROOT, "node_modules", path), "the lowest": lowestPeer };

const CONFIG = `[
  tseslint.configs.base,
  { languageOptions: { parserOptions: { projectService: true } } },
  tryline.configs.recommended,
]`;

const CONFIGS = {
  "esm.mjs": `import tryline from "tryline/eslint"; import tseslint from "typescript-eslint"; export default ${CONFIG}`,
  "cjs.cjs": `const [tryline, tseslint] = ["tryline/eslint", "typescript-eslint"].map(require); module.exports = ${CONFIG}`,
};

for (const [versions, locate] of Object.entries(PEERS)) {
  describe(`tryline/eslint, packed, with ${versions} peers`, () => {
    let dir;
    before(async () => {
      dir = await project({ files: new URL("consumers/eslint", import.meta.url) });
      const link = join(dir, "node_modules/typescript-eslint");
      symlinkSync(await locate("typescript-eslint"), link, "junction");
      const compilerOptions = { strict: true, target: "ES2022", module: "NodeNext", types: [] };
      writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ files: ["main.ts"], compilerOptions }));
      for (const [file, text] of Object.entries(CONFIGS)) writeFileSync(join(dir, file), text);
    });

    for (const config of Object.keys(CONFIGS)) {
      it(`reports the marked lines and no other, from ${config}`, async () => {
        const eslint = await locate("eslint/bin/eslint.js");
        const { code, stdout, stderr } = await attempt(
          dir,
          process.execPath,
          eslint,
          "-c",
          config,
          "-f",
          "json",
          "main.ts",
        );
        expect(code, stderr).to.equal(1);

        const lines = readFileSync(join(dir, "main.ts"), "utf8").split("\n");
        const marked = lines.flatMap((text, index) => {
          const rule = /\/\/ (tryline\/.*)/.exec(text)?.[1];
          return rule ? [[index + 1, rule]] : [];
        });
        const [{ messages }] = JSON.parse(stdout);
        expect(messages.map(({ line, ruleId }) => [line, ruleId])).to.eql(marked);
        for (const { suggestions } of messages.slice(0, 6)) expect(suggestions).to.have.length(1);
      });
    }
  });
}
