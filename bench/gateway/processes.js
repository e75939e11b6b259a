// Starts the servers of the gateway's benchmarks, on loopback. They end with the process that started them.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export const GATEWAY = "examples/gateway/main.ts";
export const STAND_IN = "examples/gateway/stand-in.ts";

/** Added to each server, so that the example itself needs no code for measuring. */
const PROBE = `
  process.on("disconnect", () => process.exit());
  process.on("message", async (question) => {
    if (question === "cpu") return process.send(process.cpuUsage().user + process.cpuUsage().system);
    for (let round = 0; round < 4; round++) await new Promise((resolve) => setTimeout(resolve, 50)).then(() => gc());
    process.send(process.memoryUsage().heapUsed);
  });
`;

const children = new Set();
process.on("exit", () => children.forEach((child) => child.kill("SIGKILL")));

/** A server as one module that imports the built package. */
async function compile(file, alias) {
  const settings = { bundle: true, packages: "external", format: "esm", tsconfigRaw: {}, write: false };
  const { outputFiles } = await build({ ...settings, absWorkingDir: ROOT, entryPoints: [file], alias });
  return PROBE + outputFiles[0].text;
}

/** `alias` puts other modules in the place of packages. `ask` takes "heap" for bytes, or "cpu" for microseconds. */
export async function start(file, env, alias) {
  const child = spawn(process.execPath, ["--expose-gc", "--input-type=module", "-e", await compile(file, alias)], {
    cwd: ROOT,
    env: { ...process.env, HOST: "127.0.0.1", PORT: "0", ...env },
    stdio: ["ignore", "pipe", "inherit", "ipc"],
  });
  children.add(child);
  const exited = once(child, "exit").finally(() => children.delete(child));
  const [line] = await Promise.race([once(child.stdout, "data"), exited]);
  const [url, port] = /http:\S+:(\d+)/.exec(line) ?? assert.fail(`${file} did not start`);
  return {
    url,
    port,
    signal: (name) => child.kill(name),
    stop: (name) => (child.kill(name), exited),
    ask: async (question) => (child.send(question), (await once(child, "message"))[0]),
  };
}
