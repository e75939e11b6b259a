import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { expect } from "chai";
import { project } from "../package/packed.js";
import { toolchain } from "./toolchains.js";
import { SCENARIO, startUpstream } from "./upstream.js";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (found) return found;
  throw new Error("The integration tests need chromium on PATH (apt-get install chromium), or its path in CHROMIUM");
}

describe("in headless Chromium", function () {
  this.timeout(600_000);
  let dir, browser, upstream;

  before(async () => {
    dir = await project({ files: new URL("consumers/runtimes", import.meta.url) });
    const { chromium } = createRequire(import.meta.url)(await toolchain("playwright-core"));
    // As root, Chromium starts only without its sandbox.
    const chromiumSandbox = process.getuid?.() !== 0;
    browser = await chromium.launch({ executablePath: findChromium(), args: QUIET, chromiumSandbox });
  });
  after(() => browser?.close());
  beforeEach(async () => (upstream = await startUpstream(dir)));
  afterEach(() => upstream.close());

  /** Opens a page, and checks that its scenario ends as everywhere else, with no uncaught error or rejection. */
  async function visit(file) {
    const page = await browser.newPage();
    const uncaught = [];
    page.on("pageerror", (error) => uncaught.push(error.message));
    await page.goto(`${upstream.url}/files/${file}`);
    expect({ results: await page.evaluate("results"), uncaught }).to.eql({ results: SCENARIO, uncaught: [] });
    return page;
  }

  it("runs chains and real requests as a module", () => visit("module.html"));

  it("runs them from the script-tag build, whose global has the root and the http exports", async () => {
    const page = await visit("script.html");
    const require = createRequire(join(dir, "main.cjs"));
    const names = Object.keys({ ...require("tryline"), ...require("tryline/http") });
    expect(await page.evaluate("Object.keys(tryline)")).to.have.members(names);

    const { unpkg, jsdelivr } = require("tryline/package.json");
    expect(jsdelivr).to.equal(unpkg);
    expect(readFileSync(join(dir, "script.html"), "utf8")).to.include(`"node_modules/tryline${unpkg.slice(1)}"`);
  });
});
