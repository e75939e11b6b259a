import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { attempt, project } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";
import { toolchain } from "./toolchains.js";

const COMPILERS = {
  5.4: () => toolchain("typescript-5.4/bin/tsc"),
  6: () => join(ROOT, "node_modules/typescript/bin/tsc"),
  7: () => toolchain("typescript-7/bin/tsc"),
};

const PRELUDE = `import { TaggedError, Try } from "tryline";
class A extends TaggedError("A") {}
class B extends TaggedError("B") {}
declare const chain: Try<number, A | B>;
`;

const MISTAKES = {
  "flat-map.ts": "chain.flatMap(async (n) => n + 1);",
  "recover.ts": "chain.recover({ A: () => 1, Bb: () => 2 });",
};

describe("the compiler's messages", () => {
  let dir;
  before(async () => {
    dir = await project();
    for (const [file, mistake] of Object.entries(MISTAKES)) writeFileSync(join(dir, file), PRELUDE + mistake);
    const compilerOptions = { strict: true, noEmit: true, target: "ES2022", module: "NodeNext", types: [] };
    writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ files: Object.keys(MISTAKES), compilerOptions }));
  });

  for (const [version, locate] of Object.entries(COMPILERS)) {
    it(`say what to mend under TypeScript ${version}`, async () => {
      const { stdout } = await attempt(dir, process.execPath, await locate());
      const [flatMap, recover, ...others] = stdout.trim().split(/\n(?=\S)/);
      expect(others).to.eql([]);

      expect(flatMap.split("\n").slice(0, 3).join()).to.contain("For a plain value or a promise, use map");
      expect(flatMap.split("\n")).to.have.length.below(10);

      expect(recover).to.contain(`recover.ts(5,${MISTAKES["recover.ts"].indexOf("Bb") + 1})`);
      expect(recover).to.contain("Bb is not among the failures").and.not.to.contain("'A'");
    });
  }
});
