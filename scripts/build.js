// Runs rollup, unless dist was already built from exactly these inputs. Many npm scripts ask for the build.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const STAMP = "dist/.stamp";
const CONFIGS = ["package.json", "package-lock.json", "rollup.config.js", "scripts/entries.js", "tsconfig.json"];

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile() && path !== join(STAMP))
    .sort();

function digest(paths) {
  const hash = createHash("sha256");
  for (const path of paths.filter(existsSync)) hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest("hex");
}

// The inputs are read before the build, so that an edit made during it counts as new.
const inputs = digest([...CONFIGS, ...filesIn("scripts/build"), ...filesIn("src")]);
const stamp = () => `${inputs} ${digest(filesIn("dist"))}\n`;

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== stamp()) {
  const rollup = ["node_modules/rollup/dist/bin/rollup", "--config", "--silent"];
  const { status } = spawnSync(process.execPath, rollup, { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(STAMP, stamp());
}
