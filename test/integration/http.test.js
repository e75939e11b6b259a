import { join } from "node:path";
import { expect } from "chai";
import { networkFaults, verdictOn } from "../interop/http/network-faults.js";
import { closeServers } from "../interop/http/server.js";
import { project, run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";
import { HAS_RUNTIMES, toolchain } from "./toolchains.js";

const NODES = { "Node 20": "node-20/bin/node", "Node 24": "node-24/bin/node" };

describe("tryline/http", function () {
  this.timeout(600_000);
  before(function () {
    if (!HAS_RUNTIMES) this.skip();
  });
  afterEach(closeServers);

  for (const [name, path] of Object.entries(NODES)) {
    it(`passes its whole suite on both transports, on ${name}`, async () => {
      const mocha = ["node_modules/mocha/bin/mocha.js", "test/interop/http", "--reporter=spec"];
      const printed = await run(ROOT, await toolchain(path), ...mocha);
      expect(printed).to.include("through fetch").and.include("through undici");
    });

    for (const transport of ["fetch", "undici"]) {
      it(`bears the soak through ${transport}, on ${name}`, async () => {
        expect(await run(ROOT, await toolchain(path), "bench/soak.js", "5000", transport)).to.include("ok ");
      });
    }
  }

  it("puts each network fault in its class on Bun, and keeps the query out", async () => {
    const [faults, dir] = [await networkFaults(), await project({ files: join(ROOT, "test/interop/http") })];
    const source = `
      import { http } from "tryline/http";
      import { judge } from "./judge-fault.js";
      const verdicts = [];
      for (const fault of ${JSON.stringify(faults)}) verdicts.push(await judge(http.create({ proxy: fault.proxy }), fault));
      console.log(JSON.stringify(verdicts));`;
    const printed = await run(dir, await toolchain("@oven/bun-linux-x64/bin/bun"), "--eval", source);
    expect(JSON.parse(printed)).to.eql(faults.map(verdictOn));
  });
});
