import { realpathSync } from "node:fs";
import { expect } from "chai";
import { exec } from "../support/helpers.js";
import { lowestPeer } from "./toolchains.js";

const FILES = ["bullmq", "bullmq-control", "checkpoints"].map((name) => `test/integration/${name}.test.js`);

describe("the lowest bullmq of the peer range", () => {
  it("passes the tests of tryline/bullmq", async () => {
    const hook = new URL("fixtures/other-bullmq.js", import.meta.url);
    const env = {
      ...process.env,
      BULLMQ_FOLDER: realpathSync(await lowestPeer("bullmq")),
      NODE_OPTIONS: `--import=${hook}`,
    };
    const node = (...args) => exec(process.execPath, args, { env, timeout: 280_000 });

    const found = await node("--input-type=module", "-e", 'console.log(import.meta.resolve("bullmq"))');
    expect(found.stdout).to.include(env.BULLMQ_FOLDER);

    const loader = ["--import=./test/support/loader.js", "node_modules/mocha/bin/mocha.js"];
    const flags = ["--no-config", "--require=test/support/hooks.js", "--timeout=200000"];
    const { code, stdout, stderr } = await node(...loader, ...flags, ...FILES);
    expect(code, stdout + stderr).to.equal(0);
  });
});
