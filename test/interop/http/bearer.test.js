import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker, Try } from "tryline";
import { bearer } from "tryline/http";
import { deferred, flush, rejection } from "../../support/helpers.js";
import { manualClock, onEachTransport, replying, serve } from "./server.js";

/** A server that takes only the latest token, and a client that logs in to it. `delay` holds back each reply. */
async function guarded({ expiresInMs, delay = () => {} } = {}) {
  const state = { logins: 0, valid: undefined };
  const server = await serve(async (response, { headers, body }, number) => {
    await delay(number);
    response.writeHead(headers.authorization === `Bearer ${state.valid}` ? 200 : 401).end(body);
  });
  const login = Try.of(async () => ({ token: (state.valid = `t${++state.logins}`), expiresInMs }));
  return { ...server, state, api: server.api.create({ middleware: [bearer(login)] }) };
}

const times = (count, step) => Try.all(Array(count).fill(step));

onEachTransport("bearer", () => {
  it("shares one login", async () => {
    const { api, state } = await guarded();
    expect(state.logins).to.equal(0);
    await Promise.all([times(10, api.get("/")).get(), api.create().post("/").get()]);
    expect(state.logins).to.equal(1);
  });

  it("logs in once for 20 requests whose 401s come 8 ms apart, although a login revokes the last token", async () => {
    const { api, state } = await guarded({ delay: (number) => number <= 21 && sleep(8 * number) });
    await api.get("/").get();
    state.valid = undefined;
    expect(await times(20, api.post("/", { json: 1 }).json()).get()).to.eql(Array(20).fill(1));
    expect(state.logins).to.equal(2);
  });

  it("renews a token a little before it expires, by the run's clock, and holds no timer", async () => {
    for (const [expiresInMs, due] of [
      [10_000, 9000],
      [3_600_000, 3_570_000],
    ]) {
      const { api, state, requests } = await guarded({ expiresInMs });
      const clock = manualClock();
      const loginsAt = (now) =>
        api
          .get("/")
          .map(() => state.logins)
          .get({ clock: { ...clock, now: () => now } });
      expect([await loginsAt(0), await loginsAt(due - 1), await loginsAt(due)]).to.eql([1, 1, 2]);
      expect([requests.length, clock.pending()]).to.eql([3, []]);
    }
  });

  it("counts a failed login against the login's breaker, and not against the API's", async () => {
    const [auth, { api }] = [await replying("", {}, 503), await replying("")];
    const [ofAuth, ofApi] = [circuitBreaker({ failures: 3 }), circuitBreaker({ failures: 1 })];
    const login = auth.api.get("/token", { policies: [ofAuth] }).json();
    const request = api.get("/", { middleware: [bearer(login)], policies: [ofApi], retry: { retries: 2, delay: 0 } });
    expect(await rejection(request.get())).to.include({ status: 503 });
    expect([auth.requests.length, ofAuth.state, ofApi.state]).to.eql([3, "open", "closed"]);
  });

  it("sends a request once more at most", async () => {
    const { api, requests } = await replying("", {}, 401);
    const middleware = [bearer(Try.success({ token: "t" }))];
    expect(await rejection(api.get("/", { middleware, retry: 3 }).get())).to.include({ status: 401 });
    expect(requests).to.have.length(2);
  });

  it("opens a body afresh where it can, and otherwise gives the 401 and discards the token", async () => {
    const { api, state } = await guarded();
    const open = () => new Blob(["a"]).stream();
    await api.get("/").get();
    state.valid = undefined;
    expect(await api.put("/", { body: open }).text().get()).to.equal("a");
    state.valid = undefined;
    expect(await rejection(api.put("/", { body: open() }).get())).to.include({ status: 401 });
    expect(await api.put("/", { body: open() }).text().get()).to.equal("a");
    expect(state.logins).to.equal(3);
  });

  it("keeps its token for another origin's 401, and does not repeat a POST whose redirect ended in one", async () => {
    const other = await replying("", {}, 401);
    const { api, requests } = await serve((response, { url }) =>
      response.writeHead(url === "/denied" ? 401 : 303, { location: url === "/away" ? other.origin : "/denied" }).end(),
    );
    const login = sinon.fake.returns({ token: "t" });
    const middleware = [bearer(Try.of(login))];
    expect(await rejection(api.get("/away", { middleware }).get())).to.include({ status: 401 });
    expect(await rejection(api.post("/", { middleware }).get())).to.include({ status: 401 });
    expect(requests.map(({ url }) => url)).to.eql(["/away", "/", "/denied"]);
    expect(other.requests[0].headers).to.not.have.property("authorization");
    expect(login.callCount).to.equal(1);
  });

  it("fails all who wait with the login's own error, and tries afresh", async () => {
    const { api, requests } = await serve();
    const error = new Error("denied");
    const login = sinon.stub().resolves({ token: "t" });
    login.onFirstCall().rejects(error);
    const request = api.get("/", { middleware: [bearer(Try.of(login))] });
    for (const result of await Try.allSettled([request, request]).get()) expect(result.error).to.equal(error);
    await request.get();
    expect([login.callCount, requests.length]).to.eql([2, 1]);
  });

  it("goes on with a login while anyone waits, and ends it before the last one's run ends", async () => {
    const { api } = await serve();
    const [cleanup, clock, controller] = [sinon.fake(), manualClock(), new AbortController()];
    const login = Try.of(() => deferred()).andFinally(() => flush().then(cleanup));
    const request = api.post("/", { middleware: [bearer(login)] });
    const [first, second] = [request.run({ signal: controller.signal }), request.run({ clock })];
    await flush();
    controller.abort();
    await first;
    await flush();
    expect(cleanup.callCount).to.equal(0);
    clock.fire();
    expect((await second).error).to.include({ name: "TimeoutError", retryable: true });
    expect(cleanup.callCount).to.equal(1);
  });

  it("fails, rather than hangs, if the login goes through its own client", async () => {
    const server = await serve();
    const api = server.api.create({ middleware: [bearer(Try.success().flatMap(() => api.post("/login").json()))] });
    expect((await rejection(api.get("/").get())).message).to.include("needs its own result");
  });

  it("works through a next that another middleware has wrapped", async () => {
    const { api, requests } = await serve();
    const auth = bearer(Try.success({ token: "t" }));
    await api.get("/", { middleware: [(request, next) => auth(request, (signed) => next(signed))] }).get();
    expect(requests[0].headers.authorization).to.equal("Bearer t");
  });

  it("names what is wrong with a login, and never the token", async () => {
    const { api } = await serve();
    expect(() => bearer(async () => ({ token: "t" }))).to.throw("bearer: login must be a step");
    const token = ["s3", "cret"].join("");
    for (const grant of [
      token,
      { access_token: token },
      { token: `${token}\n${token}` },
      { token, expiresInMs: "60" },
    ]) {
      const error = await rejection(api.get("/", { middleware: [bearer(Try.success(grant))] }).get());
      expect(inspect(error)).to.include("TypeError: bearer: ").and.not.include(token);
    }
  });
});
