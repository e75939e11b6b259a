import { expect } from "chai";
import { build } from "esbuild";
import { ROOT, script } from "../../support/helpers.js";

// These tests read the built package.

/** A text that only that part of the library has, and that minifying keeps. */
const MARKS = {
  Either: "flatMapLeft",
  helpers: "an array of Eithers",
  Maybe: "valueOrCompute",
  Result: "unwrapFail",
  List: "headOrThrow",
  traversal: ".endless",
  State: "State.flatMap",
  Reader: "Reader.flatMap",
  Logger: "startWith",
  plans: "the callback's result",
};

async function bundled(names) {
  const { outputFiles } = await build({
    stdin: { contents: `export ${names} from "./dist/esm/index.js";`, resolveDir: ROOT },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return Object.keys(MARKS).filter((part) => outputFiles[0].text.includes(MARKS[part]));
}

describe("data types in the built package", () => {
  it("importing Try bundles only the Either that it uses", async () => {
    expect(await bundled("*")).to.eql(Object.keys(MARKS));
    expect(await bundled("{ Try }")).to.eql(["Either"]);
  });

  it("importing one type bundles no unrelated one", async () => {
    expect(await bundled("{ Try, reader }")).to.eql(["Either", "Reader", "plans"]);
    expect(await bundled("{ Try, List }")).to.eql(["Either", "List", "traversal"]);
  });

  it("the ESM and CJS copies take each other's values", async () => {
    const printed = await script(`
      import * as esm from "tryline";
      import { createRequire } from "node:module";
      const cjs = createRequire(process.cwd() + "/")("tryline");
      const count = (copy) => copy.state((n) => [n + 1, n]);
      const run = esm.Try.from(cjs.tell("a").flatMap(() => esm.tell("b")))
        .flatMap(() => count(esm).flatMap(() => count(cjs)))
        .flatMap((n) => esm.zipOrBind(cjs.right(n), esm.right(2)));
      console.log(JSON.stringify(await run.withLogs().withState(0).get()));
    `);
    expect(JSON.parse(printed)).to.eql({ state: 2, value: { logs: ["a", "b"], value: [1, 2] } });
  });
});
