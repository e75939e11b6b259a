import { expect } from "chai";
import { exec } from "../support/helpers.js";

const compile = (project) =>
  exec(process.execPath, ["node_modules/typescript/bin/tsc", "--project", project], {
    timeout: 180_000,
    env: { ...process.env, NODE_V8_COVERAGE: "" },
  });

describe("types", function () {
  this.timeout(200_000);

  it("infers what the *.types.ts files expect, and refuses what they mark", async () => {
    expect(await compile("test/types")).to.include({ stdout: "", code: 0 });
  });

  it("compiles the examples", async () => {
    expect(await compile("examples")).to.include({ stdout: "", code: 0 });
  });
});
