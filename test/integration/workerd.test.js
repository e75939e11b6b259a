import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect } from "chai";
import { build } from "esbuild";
import { project } from "../package/packed.js";
import { HAS_RUNTIMES, toolchain } from "./toolchains.js";
import { SCENARIO, startUpstream } from "./upstream.js";

/** The date and the flags decide which globals a worker has, such as `setImmediate` and `MessageChannel`. */
const COMPATIBILITY = {
  "an old compatibility date": 'compatibilityDate = "2024-01-01"',
  nodejs_compat: 'compatibilityDate = "2025-01-01", compatibilityFlags = ["nodejs_compat"]',
  "no nodejs_compat": 'compatibilityDate = "2025-10-01"',
  "a recent compatibility date": 'compatibilityDate = "2026-12-01"',
};

const configOf = (compatibility) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (modules = [(name = "main", esModule = embed "bundle.mjs")], ${compatibility})),
      (name = "internet", network = (allow = ["127.0.0.1/32"])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  );`;

/** Serves the bundle in `dir` on a free loopback port. */
async function startWorkerd(dir, compatibility) {
  writeFileSync(join(dir, "config.capnp"), configOf(compatibility));
  const program = await toolchain("@cloudflare/workerd-linux-64/bin/workerd");
  const stdio = ["ignore", "ignore", "pipe", "pipe"];
  const child = spawn(program, ["serve", "config.capnp", "--control-fd=3"], { cwd: dir, stdio });
  const closed = once(child, "close");
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const listening = once(createInterface(child.stdio[3]), "line").then(([line]) => JSON.parse(line).port);
  const port = await Promise.race([listening, closed.then(() => undefined)]);
  expect(port, log).to.be.a("number");
  return {
    async call(route, query, init) {
      const url = `http://127.0.0.1:${port}/${route}?${new URLSearchParams(query)}`;
      const response = await fetch(url, { signal: AbortSignal.timeout(60_000), ...init });
      expect(response.status, log).to.equal(200);
      return response.json();
    },
    stop: () => (child.kill("SIGKILL"), closed),
  };
}

describe("on workerd", function () {
  this.timeout(600_000);
  let dir, upstream;

  before(async function () {
    if (!HAS_RUNTIMES) this.skip();
    dir = await project({ files: new URL("consumers/workerd", import.meta.url) });
    cpSync(new URL("consumers/runtimes/scenario.js", import.meta.url), join(dir, "scenario.js"));
    const options = { bundle: true, format: "esm", conditions: ["workerd", "worker"] };
    await build({ absWorkingDir: dir, entryPoints: ["worker.mjs"], outfile: "bundle.mjs", ...options });
  });
  beforeEach(async () => (upstream = await startUpstream(dir)));
  afterEach(() => upstream.close());

  for (const [name, compatibility] of Object.entries(COMPATIBILITY)) {
    describe(`with ${name}`, () => {
      let worker;
      before(async () => (worker = await startWorkerd(dir, compatibility)));
      after(() => worker?.stop());

      it("runs chains and real requests", async () => {
        expect(await worker.call("scenario", { upstream: upstream.url })).to.eql(SCENARIO);
      });

      it("ends long runs in requests that follow each other", async () => {
        for (const steps of [40, 5_000, 5_000, 1_000_000, 5_000])
          expect(await worker.call("count", { steps })).to.equal("done");
      });

      it("ends long runs, and times endless ones out, in requests that overlap", async () => {
        const calls = [200_000, 5_000, 400_000, 40].flatMap((steps) => [
          worker.call("count", { steps }),
          worker.call("endless"),
        ]);
        expect(await Promise.all(calls)).to.eql(Array(4).fill(["done", "TimeoutError"]).flat());
      });

      it("keeps the time for policies", async () => {
        expect(await worker.call("policies")).to.eql([[1, 1], 2]);
      });

      it("runs a long chain at start-up with getSync", async () => {
        expect(await worker.call("atStartUp")).to.equal("done");
      });

      it("replies with a Stream", async () => {
        expect(await worker.call("stream")).to.eql([...Array(5_000).keys()]);
      });

      it("shares policies between requests that are under a timeout", async function () {
        // There, a promise that one request resolves goes on as part of that request.
        if (name === "an old compatibility date") this.skip();
        expect(await Promise.all([1, 2, 3].map(() => worker.call("shared")))).to.eql(Array(3).fill([1, 2, 3]));
      });

      for (const kind of ["stream", "generator", "function", "incoming"]) {
        it(`streams an upload from a source of the kind "${kind}"`, async () => {
          const init = { method: "POST", body: "one two three" };
          expect(await worker.call("upload", { upstream: upstream.url, kind }, init)).to.equal("one two three");
        });
      }

      it("fails a streamed upload that is redirected, as on Node", async () => {
        const query = { upstream: upstream.url, kind: "stream", path: "/moved" };
        expect(await worker.call("upload", query)).to.equal("NetworkError");
      });

      it("closes the source of an upload that times out", async () => {
        expect(await worker.call("stalledUpload", { upstream: upstream.url })).to.eql(["TimeoutError", true]);
      });
    });
  }
});
