import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";

/** Here no formatter, linter or search for tests comes across them. Each lockfile has a folder of its own. */
const CACHE = join(ROOT, "node_modules/.cache/tryline-toolchains");

/** Installs the packages that a folder beside this file lists, unless that has been done, and gives where they are. */
async function install(name) {
  const source = join(ROOT, "test/integration", name);
  const lockfile = readFileSync(join(source, "package-lock.json"));
  const home = join(CACHE, createHash("sha256").update(lockfile).digest("hex").slice(0, 16));
  if (existsSync(home)) return home;
  mkdirSync(CACHE, { recursive: true });
  // The folder gets its name only when it is whole, so neither a cut install nor a rival one can spoil it.
  const draft = mkdtempSync(`${home}-`);
  try {
    cpSync(source, draft, { recursive: true });
    await run(draft, "npm", "ci", "--no-audit", "--no-fund");
    if (!existsSync(home)) renameSync(draft, home);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return home;
}

function packagesOf(name) {
  let installing;
  return async (path) => join(await (installing ??= install(name)), "node_modules", path);
}

/** The path of a file among the packages of ./toolchains. The first call installs them. */
export const toolchain = packagesOf("toolchains");

/** The same for ./lowest-peers. */
export const lowestPeer = packagesOf("lowest-peers");

/** The runtimes come as npm packages for this one platform. */
export const HAS_RUNTIMES = process.platform === "linux" && process.arch === "x64";
