import { expect } from "chai";
import { folder, project } from "../package/packed.js";
import { exec } from "../support/helpers.js";
import { HAS_RUNTIMES, toolchain } from "./toolchains.js";

/** How many tests consumers/runners/suite.cjs and diffs.cjs define. */
const [SUITE, DIFFS] = [10, 8];
const LIMIT = 60_000;

const node = (version) => toolchain(`node-${version}/bin/node`);

const jest = (environment) => ({
  tests: SUITE + DIFFS,
  passed: ({ stdout }) => JSON.parse(stdout).numPassedTests,
  async command(fakesFirst) {
    const config = {
      testEnvironment: await toolchain(`jest-environment-${environment}`),
      testMatch: ["**/jest.spec.cjs"],
      testTimeout: LIMIT,
      fakeTimers: { enableGlobally: fakesFirst },
      cacheDirectory: folder(),
      watchman: false,
    };
    return [process.execPath, await toolchain("jest/bin/jest.js"), "--json", `--config=${JSON.stringify(config)}`];
  },
});

const vitest = (name, ...flags) => ({
  tests: SUITE + DIFFS,
  passed: ({ stdout }) => Number(/Tests +(\d+) passed/.exec(stdout)[1]),
  async command() {
    const options = ["--globals", "--no-cache", `--testTimeout=${LIMIT}`, ...flags];
    return [await node(24), await toolchain(`${name}/vitest.mjs`), "run", "vitest.spec.mjs", ...options];
  },
});

const nodeTest = (version) => ({
  tests: SUITE,
  passed: ({ stdout }) => Number(/^# pass (\d+)/m.exec(stdout)[1]),
  command: async () => [await node(version), "--test", "--test-reporter=tap", "node.spec.mjs"],
});

const RUNNERS = {
  Jest: jest("node"),
  "Jest with jsdom": jest("jsdom"),
  "Vitest 3": vitest("vitest-3"),
  "the current Vitest": vitest("vitest"),
  "the current Vitest with jsdom": vitest("vitest", "--environment=jsdom"),
  "node:test on Node 20": nodeTest(20),
  "node:test on Node 24": nodeTest(24),
  "bun test": {
    tests: SUITE + DIFFS,
    passed: ({ stderr }) => Number(/^ *(\d+) pass/m.exec(stderr)[1]),
    command: async () => [
      await toolchain("@oven/bun-linux-x64/bin/bun"),
      "test",
      `--timeout=${LIMIT}`,
      "./bun.spec.mjs",
    ],
  },
};

describe("in a user's tests", function () {
  this.timeout(600_000);
  let dir;

  before(async function () {
    if (!HAS_RUNTIMES) this.skip();
    dir = await project({ files: new URL("consumers/runners", import.meta.url) });
  });

  async function runUnder(name, variables) {
    const [program, ...args] = await RUNNERS[name].command(Boolean(variables.FAKES_FIRST));
    const env = { ...process.env, NODE_V8_COVERAGE: "", NO_COLOR: "1", ...variables };
    return exec(program, args, { cwd: dir, env, timeout: 300_000 });
  }

  for (const name of ["Jest", "Vitest 3", "the current Vitest"]) {
    it(`has ${name} print a diff for each kind of value`, async () => {
      const { stderr } = await runUnder(name, { SHOW_DIFFS: "1" });
      expect(stderr.match(/^ *- .*"Bob".*\n *\+ .*"Ada"/gm), stderr).to.have.length(DIFFS);
    });
  }

  for (const [name, { passed, tests }] of Object.entries(RUNNERS)) {
    for (const fakesFirst of [false, true]) {
      it(`works under ${name}, with timers faked ${fakesFirst ? "before" : "after"} the import`, async () => {
        const ended = await runUnder(name, { FAKES_FIRST: fakesFirst ? "1" : "" });
        expect(ended.code, ended.stderr + ended.stdout).to.equal(0);
        expect(passed(ended)).to.equal(tests);
      });
    }
  }
});
