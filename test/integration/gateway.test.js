import { spawn } from "node:child_process";
import { on, once } from "node:events";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { expect } from "chai";
import sinon from "sinon";
import { Try } from "tryline";
import { accounts } from "../../examples/gateway/accounts.ts";
import { routes } from "../../examples/gateway/routes.ts";
import { serve } from "../../examples/gateway/server.ts";
import { deferred, exec, rejection, ROOT } from "../support/helpers.js";

const MAIN = ["--import=tsx", "examples/gateway/main.ts"];
const USER = { id: "1", name: "User 1" };

/** A server whose `answer` a test may replace, and which counts its `calls`. */
async function startUpstream(body) {
  const upstream = { calls: 0, answer: (response) => response.end(JSON.stringify(body)) };
  const server = createServer((_request, response) => (upstream.calls++, upstream.answer(response)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const hold = () => new Promise((resolve) => (upstream.answer = resolve));
  return Object.assign(upstream, { url, hold, close: () => server.close().closeAllConnections() });
}

describe("examples/gateway", () => {
  describe("as a process", () => {
    let users, orders, gateway, closed, lines, url;
    const nextLine = async () => (await lines.next()).value[0];
    const account = (id = 1, options) => fetch(`${url}/accounts/${id}`, options);
    const statusOf = async (id) => (await account(id)).status;

    beforeEach(async () => {
      [users, orders] = await Promise.all([startUpstream(USER), startUpstream([])]);
      const env = { ...process.env, HOST: "127.0.0.1", PORT: "0", USERS_URL: users.url, ORDERS_URL: orders.url };
      gateway = spawn(process.execPath, MAIN, { cwd: ROOT, env, stdio: ["ignore", "pipe", "inherit"] });
      closed = once(gateway, "close");
      lines = on(createInterface(gateway.stdout), "line");
      url = (await nextLine()).replace("Listening on ", "");
    });
    afterEach(async () => {
      gateway.kill("SIGKILL");
      await closed;
      users.close();
      orders.close();
    });

    it("joins the two upstreams, and caches the user", async () => {
      for (const id of [1, 1]) expect(await (await account(id)).json()).to.deep.equal({ user: USER, orders: [] });
      expect([users.calls, orders.calls]).to.deep.equal([1, 2]);
    });

    it("gives each failure its status", async () => {
      const faults = [
        [404, (response) => response.writeHead(404).end()],
        [502, (response) => response.writeHead(500).end()],
        [502, (response) => response.end("{}")],
        [502, (response) => response.destroy()],
        [504, () => {}],
      ];
      for (const [status, answer] of faults) {
        users.answer = answer;
        expect(await statusOf(), String(answer)).to.equal(status);
      }
      expect(await statusOf("a%2Fb")).to.equal(404);
      expect((await account(1, { method: "POST" })).status).to.equal(405);
    });

    it("stops calling an upstream that keeps failing, and says when to come back", async () => {
      orders.answer = (response) => response.writeHead(503).end();
      for (let count = 0; count < 5; count++) expect(await statusOf()).to.equal(502);
      const { calls } = orders;
      const { status, headers } = await account();
      expect([status, headers.get("retry-after"), orders.calls]).to.deep.equal([503, "1", calls]);
      expect(await nextLine()).to.equal("The orders circuit is open");
    });

    it("makes no further attempt for a client that has left", async () => {
      const held = orders.hold();
      const client = get(`${url}/accounts/1`).on("error", () => {});
      const response = await held;
      client.destroy();
      await once(response, "close");
      await Try.sleep(300).get();
      expect(orders.calls).to.equal(1);
    });

    it("answers the request under way on SIGTERM, takes no more, and exits", async () => {
      const held = orders.hold();
      const idle = connect(new URL(url).port, "127.0.0.1");
      const reply = once(get(`${url}/accounts/1`), "response");
      const response = await held;
      orders.answer = (retried) => retried.end("[]");
      // An idle connection is closed as the shutdown begins.
      idle.write("GET / HTTP/1.1\r\nHost: test\r\n\r\n");
      await once(idle, "data");
      gateway.kill("SIGTERM");
      await once(idle.resume(), "close");
      expect((await rejection(account())).cause.code).to.be.oneOf(["ECONNREFUSED", "ECONNRESET"]);

      response.end("[]");
      const [answer] = await reply;
      expect([answer.headers.connection, await json(answer)]).to.deep.equal(["close", { user: USER, orders: [] }]);
      expect([await nextLine(), await closed]).to.deep.equal(["Stopped", [143, null]]);
    });
  });

  it("sheds what an upstream's bulkhead and its queue cannot take", async () => {
    const [users, orders] = await Promise.all([startUpstream(USER), startUpstream([])]);
    const request = routes(accounts(users.url, orders.url))({ method: "GET", url: "/accounts/1" });
    const controller = new AbortController();
    const results = Array.from({ length: 32 + 128 + 1 }, () => request.run({ signal: controller.signal }));
    const { value } = await results.pop();
    controller.abort();
    const cancelled = (await Promise.all(results)).map((result) => result.cancelled);
    users.close();
    orders.close();
    expect(value).to.deep.include({ status: 503, headers: { "retry-after": "1" } });
    expect(cancelled).to.deep.equal(results.map(() => true));
  });

  it("answers a bug with 500, and cancels a request that outlasts the drain", async () => {
    const [listening, started, cancelled] = [deferred(), deferred(), deferred()];
    sinon.stub(console, "log").callsFake(listening.resolve);
    const logged = sinon.stub(console, "error");
    const endless = Try.of(() => (started.resolve(), deferred())).andFinally(cancelled.resolve);
    const handler = ({ url }) => (url === "/bug" ? JSON.parse("{") : endless);
    const controller = new AbortController();
    const stopped = serve(handler, { host: "127.0.0.1", port: 0, drain: 10 }).run({ signal: controller.signal });
    const url = (await listening).replace("Listening on ", "");

    const { status } = await fetch(`${url}/bug`);
    const cut = rejection(fetch(url));
    await started;
    controller.abort();
    await Promise.all([stopped, cancelled, cut]);
    sinon.restore();
    expect(status).to.equal(500);
    expect(logged.args.join()).to.include("Failed with SyntaxError");
  });

  it("says which setting is missing", async () => {
    const { code, stderr } = await exec(process.execPath, MAIN, { env: { ...process.env, USERS_URL: "" } });
    expect(code).to.equal(1);
    expect(stderr).to.include("Set USERS_URL");
  });

  it("answers every request, with a flat heap, while an upstream dies and comes back", async () => {
    const { code, stdout, stderr } = await exec(process.execPath, ["bench/gateway.js", "3"], { timeout: 290_000 });
    expect(code, stdout + stderr).to.equal(0);
    expect(stdout).to.match(/All \d+ requests were answered/);
  });
});
