import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect } from "chai";
import { closeServers, serve } from "../interop/http/server.js";
import { deferred, rejection, ROOT } from "../support/helpers.js";

const EVENTS = { "content-type": "text/event-stream" };
const says = (text) => (response) => response.writeHead(200, EVENTS).end(`data: ${text}\n\n`);
const stalls = (text) => (response) => response.writeHead(200, EVENTS).write(text);
const refuses = (response) => response.writeHead(503).end();

/** A provider that takes only its latest token, and whose `answer` a test may replace. */
async function startProvider(name) {
  const provider = { logins: 0, chats: [], answer: says(name) };
  const { origin } = await serve((response, request) => {
    if (request.url === "/token") return response.end(JSON.stringify({ token: `${name}-${++provider.logins}` }));
    if (request.headers.authorization !== `Bearer ${name}-${provider.logins}`) return response.writeHead(401).end();
    provider.chats.push(request);
    provider.answer(response);
  });
  return Object.assign(provider, { origin });
}

describe("examples/chat-proxy", () => {
  const children = [];
  let primary, backup, proxy;

  async function start(file, settings) {
    const env = { ...process.env, PORT: "0", ...settings };
    const child = spawn(process.execPath, ["--import=tsx", `examples/chat-proxy/${file}`], { cwd: ROOT, env });
    const started = { child, closed: once(child, "close"), log: "" };
    children.push(started);
    child.stderr.on("data", (text) => (started.log += text));
    const died = started.closed.then(() => expect.fail(started.log));
    const [line] = await Promise.race([once(createInterface(child.stdout), "line"), died]);
    return Object.assign(started, { url: line.replace("Listening on ", "") });
  }

  async function startProxy(settings) {
    const providers = { PRIMARY_URL: primary.origin, PRIMARY_KEY: "a", BACKUP_URL: backup.origin, BACKUP_KEY: "b" };
    proxy = await start("main.ts", { ...providers, ...settings });
  }

  const ask = (options) => fetch(`${proxy.url}/chat`, { method: "POST", body: '{"prompt":"Hi there"}', ...options });
  const answer = async () => (await ask()).text();

  beforeEach(async () => ([primary, backup] = await Promise.all(["primary", "backup"].map(startProvider))));
  afterEach(async () => {
    await Promise.all(children.splice(0).map(({ child, closed }) => (child.kill("SIGKILL"), closed)));
    closeServers();
  });

  it("passes on the primary's events with one login for all, and logs in again when the token is revoked", async () => {
    await startProxy();
    expect(await Promise.all(Array.from({ length: 20 }, answer))).to.eql(Array(20).fill("data: primary\n\n"));
    expect([primary.logins, backup.logins, String(primary.chats[0].body)]).to.eql([1, 0, '{"prompt":"Hi there"}']);
    primary.logins++;
    expect([await answer(), primary.logins]).to.eql(["data: primary\n\n", 3]);
  });

  it("falls back before the first token, and answers 502 when both fail or 400 to a bad question", async () => {
    await startProxy();
    const cutsOff = (response) => response.writeHead(200, EVENTS).write("data: half", () => response.destroy());
    for (const fault of [refuses, cutsOff, (response) => response.end("<html>")]) {
      primary.answer = fault;
      expect(await answer()).to.equal("data: backup\n\n");
    }
    backup.answer = refuses;
    expect([(await ask()).status, (await ask({ body: "{" })).status]).to.eql([502, 400]);
  });

  it("falls back from a silent provider, but after a token ends with an error event", async () => {
    await startProxy({ IDLE_MS: "2000" });
    primary.answer = stalls(": thinking\n");
    expect(await answer()).to.equal("data: backup\n\n");
    primary.answer = stalls("data: one\n\n");
    expect(await answer()).to.equal("data: one\n\nevent: error\ndata: The answer was cut off\n\n");
    await Promise.all(primary.chats.map(({ closed }) => closed));
    expect(backup.chats).to.have.length(1);
  });

  it("stops the upstream when the client leaves, before or after the first token", async () => {
    await startProxy({ IDLE_MS: "Infinity" });
    const [early, asked] = [new AbortController(), deferred()];
    primary.answer = asked.resolve;
    const pending = rejection(ask({ signal: early.signal }));
    await asked;
    early.abort();
    await Promise.all([pending, primary.chats[0].closed]);

    primary.answer = stalls("data: one\n\n");
    const body = (await ask()).body.getReader();
    expect(Buffer.from((await body.read()).value).toString()).to.equal("data: one\n\n");
    await body.cancel();
    await primary.chats[1].closed;

    proxy.child.kill("SIGTERM");
    await proxy.closed;
    expect([backup.logins, proxy.log]).to.eql([0, ""]);
  });

  it("works with the stand-in", async () => {
    await startProxy({ PRIMARY_URL: (await start("stand-in.ts")).url });
    expect(await answer()).to.equal("data: Hi\n\ndata: there\n\n");
  });
});
