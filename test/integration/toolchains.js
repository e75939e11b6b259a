import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";

const SOURCE = join(ROOT, "test/integration/toolchains");

const digest = createHash("sha256")
  .update(readFileSync(join(SOURCE, "package-lock.json")))
  .digest("hex");

/** Here no formatter, linter or search for tests comes across them. Each lockfile has a folder of its own. */
const HOME = join(ROOT, "node_modules/.cache/tryline-toolchains", digest.slice(0, 16));

let installing;

async function install() {
  const marker = join(HOME, "installed");
  if (existsSync(marker)) return;
  rmSync(HOME, { recursive: true, force: true });
  cpSync(SOURCE, HOME, { recursive: true });
  await run(HOME, "npm", "ci", "--no-audit", "--no-fund");
  writeFileSync(marker, "");
}

/** The path of a file among the packages of ./toolchains. The first call installs them, unless that has been done. */
export async function toolchain(path) {
  await (installing ??= install());
  return join(HOME, "node_modules", path);
}
