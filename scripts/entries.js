import { readFileSync } from "node:fs";

const manifest = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

/** The entry points of the manifest: the `name` of the built file, what users import, and the `source`. */
export const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => ({
    name: path.slice(2) || "index",
    specifier: manifest.name + path.slice(1),
    source: path === "." ? "src/index.ts" : `src/interop/${path.slice(2)}/index.ts`,
  }));

/** The entry points that offer names. tryline/debug is imported for its effect alone. */
export const exporting = entries.filter(({ name }) => name !== "debug");
