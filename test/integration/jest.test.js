import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { folder, project, run } from "../package/packed.js";
import { toolchain } from "./toolchains.js";
import { SCENARIO, startUpstream } from "./upstream.js";

describe("in a CommonJS Jest project", function () {
  this.timeout(600_000);

  it("compares values, takes errors of other realms and follows fake timers, with no configuration", async () => {
    const jest = await toolchain("jest/bin/jest.js");
    const dir = await project({ files: new URL("consumers/jest", import.meta.url) });
    cpSync(new URL("consumers/runtimes/scenario.js", import.meta.url), join(dir, "scenario.js"));
    const upstream = await startUpstream(dir);
    try {
      writeFileSync(join(dir, "upstream.json"), JSON.stringify({ url: upstream.url, expected: SCENARIO }));
      const printed = await run(dir, process.execPath, jest, "--json", "--no-watchman", "--cacheDirectory", folder());
      const { numPassedTests, numTotalTests } = JSON.parse(printed);
      expect(numPassedTests).to.equal(numTotalTests).and.be.above(0);
    } finally {
      upstream.close();
    }
  });
});
