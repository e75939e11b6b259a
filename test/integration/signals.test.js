import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { expect } from "chai";
import { project, run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";
import { HAS_RUNTIMES, toolchain } from "./toolchains.js";

const TSX = join(ROOT, "node_modules/tsx/dist/cli.mjs");
const node24 = () => toolchain("node-24/bin/node");
const bun = () => toolchain("@oven/bun-linux-x64/bin/bun");

/** Each gives the command that starts consumers/signals/main.mjs. */
const LAUNCHERS = {
  node: () => [process.execPath, "main.mjs"],
  // bash replaces itself with a lone command, so npm's copy of a signal reaches the program. dash does not.
  "npm start, with bash": () => ["npm", "start", "--script-shell=bash"],
  "npm start, with sh": () => ["npm", "start", "--script-shell=sh"],
  "npm, with sh and exec": () => ["npm", "run", "exec", "--script-shell=sh"],
  tsx: () => [process.execPath, TSX, "main.mjs"],
  "npm, then tsx": () => ["npm", "run", "tsx", "--script-shell=bash"],
  "node --watch": () => [process.execPath, "--watch", "main.mjs"],
  "node --watch on Node 24": async () => [await node24(), "--watch", "main.mjs"],
  "node --run on Node 24": async () => [await node24(), "--run", "start"],
  "bun run": async () => [await bun(), "run", "--bun", "start"],
};

describe("runMain under a launcher", function () {
  this.timeout(600_000);
  let dir;
  const living = new Set();

  before(async function () {
    if (!HAS_RUNTIMES) this.skip();
    dir = await project({ files: new URL("consumers/signals", import.meta.url) });
    const scripts = ["start=node main.mjs", "exec=exec node main.mjs", `tsx=node "${TSX}" main.mjs`];
    await run(dir, "npm", "pkg", "set", ...scripts.map((script) => `scripts.${script}`));
  });
  afterEach(() => Promise.all([...living].map((group) => (group.signal("SIGKILL"), group.ended))));

  /** Starts a launcher in a process group of its own, as a shell does with a command, and waits until the program is up. */
  async function start(launcher, releaseMs = 400) {
    const [command, ...args] = await LAUNCHERS[launcher]();
    const env = { ...process.env, NODE_V8_COVERAGE: "", RELEASE_MS: releaseMs };
    const leader = spawn(command, args, { cwd: dir, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"]) leader[name].on("data", (chunk) => (output[name] += chunk));
    const group = {
      leader,
      signal: (name) => process.kill(-leader.pid, name),
      // The pipes close only when the last process of the group has gone.
      ended: once(leader, "close").then(([code]) => (living.delete(group), { code, ...output })),
      async prints(pattern) {
        for (let polls = 0; !pattern.test(output.stdout); polls++) {
          if (polls === 6_000 || !living.has(group)) expect.fail(`No ${pattern} in ${JSON.stringify(output)}`);
          await delay(10);
        }
      },
    };
    living.add(group);
    await group.prints(/^up \d+$/m);
    return group;
  }

  /** tsx sends SIGKILL to a program that has not heard a signal within 60 ms, as on a busy machine. That run shows nothing. */
  async function stopped(launcher, send) {
    for (let attempt = 1; ; attempt++) {
      const group = await start(launcher);
      send(group);
      const ended = await group.ended;
      const wasKilled = launcher.includes("tsx") && !ended.stdout.includes("released") && ended.stderr === "";
      if (!wasKilled || attempt === 10) return ended;
    }
  }

  function expectOneCleanup({ stdout, stderr }) {
    expect(stderr).not.to.include("before cleanup has finished");
    expect(stdout.match(/^releas\w+$/gm)).to.eql(["releasing", "released"]);
  }

  for (const launcher of Object.keys(LAUNCHERS)) {
    for (const signal of ["SIGINT", "SIGTERM"]) {
      it(`cleans up after one ${signal} to the process group of ${launcher}`, async () => {
        expectOneCleanup(await stopped(launcher, (group) => group.signal(signal)));
      });
    }
  }

  for (const launcher of ["node", "npm start, with bash", "npm, with sh and exec", "tsx"]) {
    it(`cleans up and exits with 143 after a supervisor's SIGTERM to ${launcher} alone`, async () => {
      const ended = await stopped(launcher, ({ leader }) => leader.kill("SIGTERM"));
      expectOneCleanup(ended);
      expect(ended.code).to.equal(143);
    });
  }

  it("still exits at a second Ctrl-C under npm", async () => {
    const group = await start("npm start, with bash", Infinity);
    group.signal("SIGINT");
    await group.prints(/^releasing$/m);
    await delay(2_000);
    group.signal("SIGINT");
    const { code, stderr } = await group.ended;
    expect(stderr).to.include("received a second signal, SIGINT");
    expect(code).to.equal(130);
  });
});
