import { execFile, execFileSync, spawn } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { freePort, HOST } from "./loopback.js";

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
const DEBIAN = "/usr/lib/postgresql";

function program(name) {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  return versions.map((version) => join(DEBIAN, version, "bin", name)).find(existsSync) ?? name;
}

/** PostgreSQL refuses to run as root. */
function unprivileged() {
  if (process.getuid() !== 0) return undefined;
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

async function initialize(dir, options) {
  const settings = ["-D", dir, "--username=test", "--auth=trust", "--no-locale", "--encoding=UTF8", "--no-sync"];
  try {
    await promisify(execFile)(program("initdb"), settings, options);
  } catch (error) {
    rmSync(dir, { recursive: true, force: true });
    const advice = "The integration tests need PostgreSQL, which is not installed (apt-get install postgresql)";
    throw error.code === "ENOENT" ? new Error(advice) : error;
  }
}

/** Starts an empty PostgreSQL on a free loopback port. Gives `{ url, stop }` once it is ready. `stop` waits for its end. */
export async function startPostgres() {
  const dir = mkdtempSync(join(tmpdir(), "tryline-postgres-"));
  const user = unprivileged();
  if (user) chownSync(dir, user.uid, user.gid);
  const options = { ...user, cwd: dir, env: { PATH: process.env.PATH, LC_ALL: "C" } };
  await initialize(dir, options);

  const port = await freePort();
  const settings = ["-D", dir, "-h", HOST, "-p", String(port), "-c", "unix_socket_directories=", "-c", "fsync=off"];
  const server = spawn(program("postgres"), settings, { ...options, stdio: ["ignore", "ignore", "pipe"] });
  const closed = new Promise((resolve) => server.once("close", resolve));
  // Unlike SIGKILL, this also ends the server's own processes and frees its shared memory.
  const kill = () => server.kill("SIGQUIT");
  process.once("exit", kill);
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await closed;
    rmSync(dir, { recursive: true, force: true });
  };

  let log = "";
  let timer;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`postgres was not ready after 60 s:\n${log}`)), 60_000);
      server.stderr.on("data", (text) => (log += text).includes("ready to accept connections") && resolve());
      server.once("error", reject);
      void closed.then(() => reject(new Error(`postgres ended before it was ready:\n${log}`)));
    });
  } catch (error) {
    await stop();
    throw error;
  } finally {
    clearTimeout(timer);
  }
  return { url: `postgres://test@${HOST}:${port}/postgres`, stop };
}
