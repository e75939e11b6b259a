import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Builds an earlier commit, once, and gives the URL of a copy of this folder in which "tryline" is that build. */
export function baselineOf(revision) {
  const git = (...args) => execFileSync("git", args, { cwd: ROOT, maxBuffer: 2 ** 28 });
  const folder = join(tmpdir(), `tryline-${git("rev-parse", revision).toString().trim()}`);
  if (!existsSync(join(folder, "dist"))) {
    mkdirSync(folder, { recursive: true });
    execFileSync("tar", ["-x", "--exclude=bench"], { cwd: folder, input: git("archive", revision) });
    if (!existsSync(join(folder, "node_modules")))
      symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
    execFileSync(process.execPath, ["scripts/build.js"], { cwd: folder, stdio: "inherit" });
  }
  cpSync(join(ROOT, "bench"), join(folder, "bench"), { recursive: true });
  return pathToFileURL(join(folder, "bench/"));
}
