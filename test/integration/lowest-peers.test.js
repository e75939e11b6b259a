import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { entries } from "../../scripts/entries.js";
import { ENTRIES } from "../package/expected.js";
import { project, run } from "../package/packed.js";
import { exec, ROOT } from "../support/helpers.js";
import { lowestPeer } from "./toolchains.js";

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const RANGES = manifestOf(ROOT).peerDependencies;

/** Mocha's arguments for the project's own tests of each entry that has a peer. bullmq-lowest.test.js has those on Redis. */
const SUITES = {
  rxjs: ["test/interop/rxjs"],
  otel: ["test/interop/otel"],
  bullmq: ["test/interop/bullmq"],
  undici: ["test/interop/http", "--fgrep=undici"],
  // The project's own configuration needs a later ESLint.
  eslint: ["test/interop/eslint", "--fgrep=the project's examples", "--invert"],
};

describe("with the lowest version of each peer", function () {
  this.timeout(600_000);
  let env;

  before(async () => {
    const NODE_OPTIONS = `--import=${new URL("fixtures/lowest-peers.js", import.meta.url)}`;
    env = { ...process.env, NODE_V8_COVERAGE: "", NODE_OPTIONS, LOWEST_PEERS: await lowestPeer("") };
  });

  for (const [name, range] of Object.entries(RANGES)) {
    it(`${name} is the lowest of ${range}, and is what the tests below import`, async () => {
      expect(manifestOf(await lowestPeer(name)).version).to.equal(range.replace(/^(\^|>=)/, ""));
      const source = `console.log(import.meta.resolve("${name}"))`;
      const { stdout } = await exec(process.execPath, ["--input-type=module", "-e", source], { env });
      expect(stdout).to.include("tryline-toolchains");
    });
  }

  for (const [entry, selection] of Object.entries(SUITES)) {
    it(`the tests of tryline/${entry} pass`, async () => {
      const { "node-option": flags, require } = JSON.parse(readFileSync(join(ROOT, ".mocharc.json"), "utf8"));
      const options = [
        "--no-config",
        "--recursive",
        "--extension=.test.js",
        "--timeout=120000",
        `--require=${require}`,
      ];
      const args = [...flags.map((flag) => `--${flag}`), "node_modules/mocha/bin/mocha.js", ...options, ...selection];
      const { code, stdout, stderr } = await exec(process.execPath, args, { env, timeout: 540_000 });
      expect(code, stdout + stderr).to.equal(0);
      expect(stdout).to.match(/ [1-9]\d* passing/);
    });
  }

  it("the packed package loads every entry, as ESM and as CommonJS", async () => {
    const dir = await project();
    for (const name of [...Object.keys(RANGES), "typescript"]) {
      const link = join(dir, "node_modules", name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(await lowestPeer(name), link, "junction");
    }
    const names = JSON.stringify(entries.map(({ specifier }) => specifier));
    await run(dir, process.execPath, "--input-type=module", "-e", `for (const name of ${names}) await import(name)`);
    await run(dir, process.execPath, "-e", `for (const name of ${names}) require(name)`);
    for (const file of ["entries.mjs", "entries.cjs"])
      expect(JSON.parse(await run(dir, process.execPath, file))).to.eql(ENTRIES);
  });
});
