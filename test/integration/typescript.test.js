import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { attempt, PEERS, project, run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";
import { toolchain } from "./toolchains.js";

const COMPILERS = {
  5.4: () => toolchain("typescript-5.4/bin/tsc"),
  6: () => join(ROOT, "node_modules/typescript/bin/tsc"),
  7: () => toolchain("typescript-7/bin/tsc"),
};

const BOTH = ["esm", "cjs"];
const CORE = ["library", "usage"];
const SETUPS = {
  "ESM and CommonJS with Node's types and no DOM lib": [BOTH, CORE, { lib: ["ES2022"], types: ["node"] }],
  "ESM and CommonJS with the DOM lib and no Node types": [BOTH, CORE, { lib: ["ES2022", "DOM"], types: [] }],
  "a bundler's project with both, and the strictest options": [
    ["esm"],
    CORE,
    {
      lib: ["ES2022", "DOM"],
      types: ["node"],
      module: "ESNext",
      moduleResolution: "Bundler",
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
    },
  ],
  "ESM and CommonJS that use the peers": [BOTH, ["bridges"], { lib: ["ES2022"], types: ["node"] }],
};

describe("a consumer's types, with skipLibCheck off and declarations on", function () {
  this.timeout(600_000);
  let dir;

  before(async () => {
    const files = new URL("consumers/types", import.meta.url);
    dir = await project({ files, links: [...PEERS, "@types/node"] });
    for (const [format, type] of Object.entries({ esm: "module", cjs: "commonjs" })) {
      cpSync(files, join(dir, format), { recursive: true });
      writeFileSync(join(dir, format, "package.json"), JSON.stringify({ type }));
    }
  });

  for (const [version, locate] of Object.entries(COMPILERS)) {
    describe(`under TypeScript ${version}`, () => {
      let tsc;
      before(async () => {
        expect(await run(dir, process.execPath, (tsc = await locate()), "--version")).to.include(`Version ${version}.`);
      });

      for (const [index, [title, [formats, names, options]]] of Object.entries(SETUPS).entries()) {
        it(`compile for ${title}`, async () => {
          const outDir = `out-${version}-${index}`;
          const output = { declaration: true, emitDeclarationOnly: true, rootDir: ".", outDir };
          const checks = { strict: true, skipLibCheck: false, target: "ES2022", module: "NodeNext" };
          const files = formats.flatMap((format) => names.map((name) => `${format}/${name}.ts`));
          const compilerOptions = { ...checks, ...output, ...options };
          writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ files, compilerOptions }));
          expect(await attempt(dir, process.execPath, tsc)).to.eql({ code: 0, stdout: "", stderr: "" });

          for (const file of files) {
            const declarations = readFileSync(join(dir, outDir, file.replace(/ts$/, "d.ts")), "utf8");
            expect(declarations, file).not.to.match(/node_modules|\/dist\//);
          }
        });
      }
    });
  }
});
