import { cpSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { ENTRIES } from "../package/expected.js";
import { folder, PEERS, project, run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";
import { toolchain } from "./toolchains.js";
import { SCENARIO, startUpstream } from "./upstream.js";

const files = new URL("consumers/runtimes", import.meta.url);
const FORMATS = { ESM: "mjs", CommonJS: "cjs" };
const RUNTIMES = {
  "Node 20": ["node-20/bin/node", /^v20\./],
  "Node 24": ["node-24/bin/node", /^v24\./],
  Bun: ["@oven/bun-linux-x64/bin/bun", /^1\./],
};

async function expectScenario(dir, runtime, extension) {
  const upstream = await startUpstream(dir);
  try {
    expect(JSON.parse(await run(dir, runtime, `main.${extension}`, upstream.url))).to.eql(SCENARIO);
  } finally {
    upstream.close();
  }
}

describe("installed from the tarball", function () {
  this.timeout(600_000);
  let bare, withPeers;

  before(async function () {
    // The runtimes come as npm packages for this one platform.
    if (process.platform !== "linux" || process.arch !== "x64") this.skip();
    [bare, withPeers] = await Promise.all([project({ files }), project({ links: PEERS })]);
  });

  for (const [name, [path, version]] of Object.entries(RUNTIMES)) {
    describe(`on ${name}`, () => {
      let runtime;
      before(async () => expect(await run(bare, (runtime = await toolchain(path)), "--version")).to.match(version));

      for (const [format, extension] of Object.entries(FORMATS)) {
        it(`runs chains and real requests as ${format}`, () => expectScenario(bare, runtime, extension));

        it(`uses every entry point as ${format}`, async () => {
          expect(JSON.parse(await run(withPeers, runtime, `entries.${extension}`))).to.eql(ENTRIES);
        });
      }

      it(name === "Bun" ? "says that its undici cannot send" : "sends through undici", async () => {
        const upstream = await startUpstream(bare);
        const program = `
          const [{ http }, { undiciTransport }] = [require("tryline/http"), require("tryline/undici")];
          http.get("${upstream.url}/none", { transport: undiciTransport() }).get().catch((error) => console.log(error.message));`;
        const printed = await run(withPeers, runtime, "-e", program).finally(() => upstream.close());
        expect(printed).to.match(name === "Bun" ? /undici cannot send: use fetch$/ : /status 404$/);
      });
    });
  }
});

describe("installed from a git URL", function () {
  this.timeout(600_000);

  /** A repository of the working tree as it is now, with nothing that git ignores, and so with no build. */
  async function repository() {
    const dir = folder();
    const listed = await run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    const deleted = (await run(ROOT, "git", "ls-files", "-z", "--deleted")).split("\0");
    for (const file of listed.split("\0"))
      if (file && !deleted.includes(file)) cpSync(join(ROOT, file), join(dir, file));
    const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"];
    await run(dir, "git", "init");
    await run(dir, "git", "add", "--all");
    await run(dir, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--message=Snapshot");
    return dir;
  }

  it("builds itself, and runs as ESM and CommonJS", async () => {
    const dir = await project({ files, from: `git+${pathToFileURL(await repository())}` });
    for (const extension of Object.values(FORMATS)) await expectScenario(dir, process.execPath, extension);
  });
});
