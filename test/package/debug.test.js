import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { transform } from "esbuild";
import { ROOT, script } from "../support/helpers.js";
import { project, run } from "./packed.js";

// The interface is compiled away, so the lines are right only through a source map.
const PROGRAM = `import { explain, Try } from "tryline";
interface Unused {
  field: number;
}
const query = () => Try.sleep(60_000).timeout(5);
const loadUser = () => query().map(String);
const page = () => Try.success().flatMap(() => loadUser());
async function main() {
  await page().get();
}
main().catch((error) => console.log(JSON.stringify({ report: explain(error), stack: error.stack })));
`;

const linesIn = (text) => [...new Set([...text.matchAll(/program\.[cm]ts:(\d+)/g)].map(([, line]) => Number(line)))];

describe("tryline/debug", () => {
  let dir;
  const print = async (...args) => JSON.parse(await run(dir, process.execPath, ...args));

  before(async () => {
    dir = await project();
    for (const [letter, format] of Object.entries({ m: "esm", c: "cjs" })) {
      const sourcefile = `program.${letter}ts`;
      writeFileSync(join(dir, sourcefile), PROGRAM);
      const { code } = await transform(PROGRAM, { loader: "ts", format, sourcefile, sourcemap: "inline" });
      writeFileSync(join(dir, `program.${letter}js`), code);
    }
  });

  const tsx = join(ROOT, "node_modules/tsx/dist/cli.mjs");
  for (const [way, args] of Object.entries({
    "ESM with --enable-source-maps": ["--enable-source-maps", "--import", "tryline/debug", "program.mjs"],
    "CommonJS with --enable-source-maps": ["--enable-source-maps", "--require", "tryline/debug", "program.cjs"],
    "CommonJS, from the ESM copy": ["--enable-source-maps", "--import", "tryline/debug", "program.cjs"],
    "ESM under tsx": [tsx, "--import", "tryline/debug", "program.mts"],
    "CommonJS under tsx": [tsx, "--import", "tryline/debug", "program.cts"],
  })) {
    it(`gives the line of each helper in the stack and the report: ${way}`, async () => {
      const { report, stack } = await print(...args);
      expect(linesIn(stack)).to.eql([5, 6, 7, 9, 11]);
      expect(linesIn(report)).to.eql([5, 6, 7, 9, 11]);
      expect(report).to.match(/through map\(String\) at loadUser \(.*program\.[cm]ts:6:/);
      expect(report).not.to.contain("node_modules");
    });
  }

  it("captures nothing unless it is imported", async () => {
    const { report, stack } = await print("--enable-source-maps", "program.mjs");
    expect([linesIn(stack), linesIn(report)]).to.eql([[9], [9]]);
  });

  it("gives the line of a flatMap that follows a plain value", async () => {
    const report = await script(`
      import "tryline/debug";
      import { explain, Try } from "tryline";
      const refuse = () => Try.failure(new Error("no"));
      const inner = () => Try.success().flatMap(refuse);
      console.log(explain(await Try.success().flatMap(inner).run()));`);
    expect(report).to.match(/through flatMap\(refuse\) at inner /);
  });

  it("keeps a flat heap in an endless run", async () => {
    const source = `
      import "tryline/debug";
      import { Try } from "tryline";
      const heap = () => new Promise(setImmediate).then(() => (gc(), process.memoryUsage().heapUsed));
      const sizes = [];
      const loop = (n) => {
        const step = Try.of(() => n % 15_000 === 0 && heap().then((size) => sizes.push(size)));
        if (n === 30_000) return step;
        return n % 2 ? step.flatMap(() => (step, loop(n + 1))) : step.filter(() => false, String).recoverWith(() => loop(n + 1));
      };
      await loop(1).get();
      console.log(sizes[1] - sizes[0]);`;
    expect(Number(await script(source, ["--expose-gc"]))).to.be.below(500_000);
  });
});
