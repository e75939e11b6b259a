import { inspect } from "node:util";
import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker, serializeError, Try } from "tryline";
import { HttpError, NetworkError } from "tryline/http";
import { rejection } from "../../support/helpers.js";
import { client, onEachTransport, cut, refusing, replying, serve } from "./server.js";

const failure = (request) => rejection(request.get());
const AT_ONCE = { retries: 2, delay: 0 };

onEachTransport("http failures", () => {
  describe("HttpError", () => {
    it("carries the status, headers and body, and names the request by its template", async () => {
      const { api, origin } = await replying('{"title":"gone"}', { "x-id": "7" }, 404);
      const error = await failure(api.get("/users/:id", { params: { id: 1 } }).json());
      expect(error).to.be.instanceOf(HttpError).and.include({ status: 404, retryAfterMs: undefined });
      expect(error.message).to.equal(`GET ${origin}/users/:id failed: status 404`);
      expect([error.headers.get("x-id"), error.body]).to.eql(["7", { title: "gone" }]);
    });

    it("keeps a body that is not JSON, is cut or is badly encoded as text", async () => {
      for (const [handle, body] of [
        [(response) => response.writeHead(500).end("500"), "500"],
        [(response) => response.writeHead(500, { "content-type": "application/json" }).end("{oops"), "{oops"],
        [(response) => response.writeHead(500).end(Buffer.of(0x61, 0xff)), "a\ufffd"],
        [(response) => cut(response, 500), "start"],
      ]) {
        expect(await failure((await serve(handle)).api.get("/"))).to.include({ status: 500, body });
      }
    });

    it("is transient for a status that may pass, and retryable if the request is safe to repeat too", async () => {
      const { api } = await serve((response, { url }) => response.writeHead(Number(url.slice(1))).end());
      for (const status of [304, 400, 401, 404, 408, 409, 429, 500, 501, 502, 503, 504, 505]) {
        const transient = [408, 429, 500, 502, 503, 504].includes(status);
        for (const verb of ["get", "head", "put", "delete", "post", "patch"]) {
          const safe = status === 429 || !["post", "patch"].includes(verb);
          expect(await failure(api[verb](`/${status}`))).to.include({ transient, retryable: transient && safe });
        }
      }
    });

    it("reads Retry-After as RFC 9110 has it, and ignores anything else", async () => {
      sinon.stub(Date, "now").returns(Date.UTC(2030, 10, 6, 8, 49, 0));
      for (const [value, retryAfterMs] of [
        ["0", 0],
        ["120", 120_000],
        ["9999999999", 9_999_999_999_000],
        ["Wed, 06 Nov 2030 08:49:37 GMT", 37_000],
        ["Wednesday, 06-Nov-30 08:49:37 GMT", 37_000],
        ["Wed Nov  6 08:49:37 2030", 37_000],
        ["Sun, 06 Nov 1994 08:49:37 GMT", 0],
        ["Thu, 01 Jan 1970 00:00:00 GMT", 0],
        ...["-1", "1.5", "", "1e3", "soon", "2031-01-01", "2031-01-01 10:00 GMT", "Wed, 99 Nov 2030 08:49:37 GMT"].map(
          (junk) => [junk, undefined],
        ),
      ]) {
        const { api } = await replying("", { "retry-after": value, date: "" }, 503);
        expect(await failure(api.get("/")), value).to.include({ retryAfterMs });
      }
    });
  });

  describe("NetworkError", () => {
    it("reports a refused connection with its code and cause", async () => {
      const origin = await refusing();
      const error = await failure(client().get(origin));
      expect(error).to.be.instanceOf(NetworkError).and.include({ code: "ECONNREFUSED", retryable: true });
      expect(error.cause).to.include({ syscall: "connect" });
      expect(error.message).to.include(`GET ${origin}/ failed: connect ECONNREFUSED`);
    });

    it("lets a refused POST be repeated only if no redirect can have come first", async () => {
      const location = await refusing();
      for (const redirect of ["error", "manual"]) {
        expect(await failure(client().post(location, { redirect }))).to.include({ retryable: true });
      }
      const { api } = await replying("", { location }, 303);
      expect(await failure(api.post("/"))).to.include({ code: "ECONNREFUSED", transient: true, retryable: false });
    });

    it("reports a reset before the reply and in the middle of its body", async () => {
      const before = await serve((response) => response.socket.resetAndDestroy());
      expect(await failure(before.api.get("/"))).to.include({ code: "ECONNRESET", retryable: true });
      const request = (await serve((response) => cut(response))).api.get("/");
      for (const reader of [request.text(), request.response((response) => Try.of(() => response.text()))]) {
        expect(await failure(reader)).to.include({ name: "NetworkError", code: "UND_ERR_SOCKET", retryable: true });
      }
    });

    it("reports what the fetch option rejects with", async () => {
      const { api } = await serve();
      const failed = (code, message) =>
        new TypeError("fetch failed", { cause: Object.assign(Error(message), { code }) });
      for (const [thrown, text, code, transient] of [
        [failed("ENOTFOUND", "getaddrinfo ENOTFOUND"), "getaddrinfo", "ENOTFOUND", true],
        [failed("ECONNREFUSED"), "ECONNREFUSED", "ECONNREFUSED", true],
        [failed("CERT_HAS_EXPIRED", "certificate has expired"), "expired", "CERT_HAS_EXPIRED", false],
        [failed(), "fetch failed", undefined, false],
        [new TypeError("Failed to fetch"), "Failed to fetch", undefined, true],
        [new DOMException("gave up", "TimeoutError"), "gave up", undefined, true],
      ]) {
        const error = await failure(api.get("/", { fetch: () => Promise.reject(thrown) }));
        expect(error).to.include({ name: "NetworkError", code, transient, retryable: transient });
        expect(error.message).to.include(text);
      }
    });

    it("does not retry a redirect loop, broken gzip or a header that fetch refuses late", async () => {
      const loop = await replying("", { location: "/" }, 302);
      const error = await failure(loop.api.get("/", { retry: AT_ONCE }));
      expect(error.message).to.include("redirect count exceeded");
      expect(loop.requests).to.have.length(21);
      const { api } = await replying("not gzip", { "content-encoding": "gzip" });
      expect(await failure(api.get("/").text())).to.include({ code: "Z_DATA_ERROR", retryable: false });
      for (const headers of [{ "x-a": "\x01" }, { expect: "100-continue" }]) {
        expect(await failure(api.get("/", { headers }))).to.include({ transient: false, retryable: false });
      }
    });
  });

  describe("retries", () => {
    it("makes none by default", async () => {
      const { api, requests } = await replying("", {}, 503);
      await failure(api.get("/"));
      expect(requests).to.have.length(1);
    });

    it("sends the same bytes again, and calls headers and body for each attempt", async () => {
      const { api, requests } = await serve((response, _, number) => response.writeHead(number % 2 ? 503 : 200).end());
      let token = 0;
      const own = api.create({ retry: AT_ONCE, headers: () => ({ "x-token": String(++token) }) });
      const bodies = [new Blob(["1"]), Buffer.from("1"), () => new Blob(["1"]).stream()];
      for (const options of [{ json: 1 }, ...bodies.map((body) => ({ body }))]) await own.put("/", options).get();
      expect(requests.map(({ body }) => String(body)).join("")).to.equal("11111111");
      expect(requests.map(({ headers }) => headers["x-token"]).join("")).to.equal("12345678");
    });

    it("repeats a POST whose socket was dropped only if it has an Idempotency-Key", async () => {
      for (const [headers, count] of [
        [{}, 2],
        [{ "Idempotency-Key": "" }, 2],
        [{ "Idempotency-Key": "k" }, 6],
      ]) {
        const { api, requests } = await serve((response) => response.destroy());
        await failure(api.post("/", { headers, retry: AT_ONCE }));
        await failure(api.post("/", { headers, redirect: "error" }).retry(AT_ONCE));
        expect(requests).to.have.length(count);
      }
    });

    it("does not repeat a POST for a 429 that came after a redirect", async () => {
      const { api } = await serve((response, { url }) =>
        response.writeHead(url === "/" ? 303 : 429, { location: "/a" }).end(),
      );
      expect(await failure(api.post("/"))).to.include({ status: 429, retryable: false });
    });

    it("does not repeat a POST whose failure is one of several", async () => {
      const { api, requests } = await replying("", {}, 503);
      for (const name of ["validate", "any"]) await failure(Try[name]([api.get("/"), api.post("/")]).retry(AT_ONCE));
      expect(requests.filter(({ method }) => method === "POST")).to.have.length(2);
    });

    it("never replays a one-shot stream", async () => {
      const { api, requests } = await replying("", {}, 429);
      const error = await failure(api.put("/", { body: new Blob(["a"]).stream(), retry: AT_ONCE }));
      expect(error).to.include({ status: 429, retryable: false });
      expect(requests).to.have.length(1);
    });

    it("does not repeat a request for the failure of a step, unless `when` says so", async () => {
      const { api, requests } = await serve();
      const step = () => Try.failure("disk full");
      expect(await failure(api.post("/", { retry: 2 }).response(step))).to.equal("disk full");
      expect(requests).to.have.length(1);
      await failure(api.post("/", { retry: { ...AT_ONCE, when: () => true } }).response(step));
      expect(requests).to.have.length(4);
    });

    it("waits for Retry-After, backs off after junk, and gives up when it is too long", async () => {
      for (const [value, waits] of [
        ["2", [2000]],
        ["1.5", [100]],
        ["9999999999", []],
      ]) {
        const { api } = await replying("", { "retry-after": value }, 503);
        const onRetry = sinon.fake.throws(new Error("no need to wait"));
        await failure(api.get("/", { retry: { jitter: false, onRetry } }));
        expect(onRetry.args.map(([, , ms]) => ms)).to.eql(waits);
      }
    });

    it("opens a breaker for transient failures only", async () => {
      const { api } = await serve((response, { url }) => response.writeHead(Number(url.slice(1))).end("<"));
      const breaker = circuitBreaker({ failures: 1 });
      for (const path of ["/404", "/200", "/:missing"]) await failure(api.get(path).json().pipe(breaker));
      expect(breaker.state).to.equal("closed");
      await failure(api.post("/503").pipe(breaker));
      expect(breaker.state).to.equal("open");
    });
  });

  it("drops Authorization and Cookie at a redirect to another origin, but no other header", async () => {
    const target = await serve();
    const { api } = await replying("", { location: target.origin }, 307);
    await api.get("/", { headers: { authorization: "a", cookie: "b", "x-api-key": "c" } }).get();
    expect(target.requests[0].headers)
      .to.include({ "x-api-key": "c" })
      .and.not.have.any.keys("authorization", "cookie");
  });

  it("keeps a token in a header, a param, the query or the userinfo out of every error", async () => {
    const token = ["s3", "cret"].join("");
    const { api, origin } = await serve((response, { url }) => {
      if (url.startsWith("/echo")) response.writeHead(404, { link: url }).end(`Cannot GET ${url}`);
      else if (url.startsWith("/garbled")) response.socket.end(`You said ${url}`);
      else if (url.startsWith("/moved")) response.writeHead(302, { location: "http://[" }).end();
      else if (url.startsWith("/html")) response.end("<html>");
      else if (url.startsWith("/cut")) cut(response);
    });
    const own = api.create({ headers: { authorization: token }, query: { token }, params: { token } });
    for (const request of [
      ...["echo", "garbled", "moved", "html", "cut"].map((path) => own.get(`/${path}/:token?key=${token}`)),
      own.get("/stall", { timeout: 0 }),
      own.get("/", { baseUrl: await refusing() }),
      own.get("/", { headers: { a: `${token}\n${token}` } }),
      own.get("/", { headers: { a: `${token}\x01` } }),
      own.get(origin.replace("//", `//me:${token}@`)),
      own.get(`http://[?key=${token}`),
    ]) {
      const error = await failure(request.json());
      const logged = [error.stack, inspect(error, { depth: 9 }), JSON.stringify([error, serializeError(error)])];
      expect(logged.join()).to.not.include(token);
    }
  });
});
