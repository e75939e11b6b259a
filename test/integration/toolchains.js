import { createHash } from "node:crypto";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../package/packed.js";
import { ROOT } from "../support/helpers.js";

const SOURCE = join(ROOT, "test/integration/toolchains");

/** Here no formatter, linter or search for tests comes across them. */
const HOME = join(ROOT, "node_modules/.cache/tryline-toolchains");

let installing;

async function install() {
  const lockfile = readFileSync(join(SOURCE, "package-lock.json"));
  const marker = join(HOME, createHash("sha256").update(lockfile).digest("hex"));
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
