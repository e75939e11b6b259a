import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { exec, ROOT } from "../support/helpers.js";

export const PEERS = ["rxjs", "@opentelemetry/api", "bullmq", "undici"];

let scratch;
let packing;

/** A new folder outside the checkout, which goes when the tests end. */
export function folder() {
  if (!scratch) {
    scratch = mkdtempSync(join(tmpdir(), "tryline-package-"));
    process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratch, "in-"));
}

/** Runs a command in `cwd` as a user would, and gives `{ code, stdout, stderr }`. */
export const attempt = (cwd, command, ...args) =>
  exec(command, args, { cwd, timeout: 540_000, env: { ...process.env, NODE_V8_COVERAGE: "", NODE_PATH: "" } });

/** The same for a command that must succeed. It gives what was printed. */
export async function run(cwd, command, ...args) {
  const { code, stdout, stderr } = await attempt(cwd, command, ...args);
  expect(code, `${command} ${args[0]}\n${stdout}${stderr}`).to.equal(0);
  return stdout.trim();
}

/** The path of what `npm pack` makes. It packs once. */
export const tarball = () =>
  (packing ??= (async () => {
    const destination = folder();
    await run(ROOT, "npm", "pack", "--pack-destination", destination);
    return join(destination, readdirSync(destination)[0]);
  })());

/**
 * A user's project with the package installed, by default from the tarball and with no network. It gets a copy of the
 * folder `files`, and links to the checkout's packages named in `links`.
 */
export async function project({ from, files = new URL("fixtures", import.meta.url), links = [] } = {}) {
  const dir = folder();
  writeFileSync(join(dir, "package.json"), JSON.stringify({ name: "consumer", version: "1.0.0", private: true }));
  cpSync(files, dir, { recursive: true });
  const source = from ? [from] : [await tarball(), "--offline"];
  await run(dir, "npm", "install", "--no-audit", "--no-fund", ...source);
  for (const name of links) {
    const link = join(dir, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), link, "junction");
  }
  return dir;
}
