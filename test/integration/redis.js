import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, HOST } from "./loopback.js";

/**
 * Starts an empty redis-server on a free loopback port, or on `port` to bring a stopped one back.
 * Gives `{ url, port, stop }` once it is ready. `stop` waits for its end, and may be called again.
 */
export async function startRedis({ port } = {}) {
  port ??= await freePort();
  const dir = mkdtempSync(join(tmpdir(), "tryline-redis-"));
  const settings = ["--bind", HOST, "--port", String(port), "--dir", dir, "--save", "", "--appendonly", "no"];
  const server = spawn("redis-server", settings, { stdio: ["ignore", "pipe", "pipe"] });
  const closed = new Promise((resolve) => server.once("close", resolve));
  const kill = () => {
    server.kill("SIGKILL");
    rmSync(dir, { recursive: true, force: true });
  };
  process.once("exit", kill);
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await closed;
  };

  let log = "";
  let timer;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`redis-server was not ready after 20 s:\n${log}`)), 20_000);
      server.stderr.on("data", (text) => (log += text));
      server.stdout.on("data", (text) => (log += text).includes("Ready to accept connections") && resolve());
      server.once("error", (error) => {
        const advice = "The integration tests need redis-server, which is not installed (apt-get install redis-server)";
        reject(error.code === "ENOENT" ? new Error(advice) : error);
      });
      void closed.then(() => reject(new Error(`redis-server ended before it was ready:\n${log}`)));
    });
  } catch (error) {
    await stop();
    throw error;
  } finally {
    clearTimeout(timer);
  }
  return { url: `redis://${HOST}:${port}`, port, stop };
}
