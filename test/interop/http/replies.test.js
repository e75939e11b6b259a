import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker, explain, right, Try } from "tryline";
import { flush, rejection } from "../../support/helpers.js";
import { cut, manualClock, nextAnswer, onEachTransport, pour, replying, serve } from "./server.js";

const failure = (request) => rejection(request.get());
const byStatus = (headers) => serve((response, { url }) => response.writeHead(Number(url.slice(1)), headers).end());
const typed = async (body, type, status) => (await replying(body, { "content-type": type }, status)).api.get("/");

onEachTransport("http replies", () => {
  it("gives a reader's value with the status and headers", async () => {
    const { api } = await replying('"a"', { etag: "7", "set-cookie": ["a=1", "b=2"] }, 201);
    const request = api.get("/");
    for (const [reader, expected] of [
      [request.json(), "a"],
      [request.text(), '"a"'],
      [request.bytes(), Uint8Array.of(34, 97, 34)],
    ]) {
      const { status, headers, value } = await reader.withHeaders().get();
      expect([status, headers.get("etag"), headers.getSetCookie(), value]).to.eql([201, "7", ["a=1", "b=2"], expected]);
    }
    for (const other of [request, request.json().retry(1), Try.success(1)]) {
      expect(() => other.withHeaders()).to.throw(TypeError, "withHeaders: the last step must be json, text or bytes");
    }
  });

  it("gives a header's bytes as they came", async () => {
    const name = Buffer.from("日本à").toString("latin1");
    const { api } = await serve((response, { headers }) =>
      response.writeHead(200, { "x-name": headers["x-name"] }).end(),
    );
    expect((await api.get("/", { headers: { "x-name": name } }).get()).headers.get("x-name")).to.equal(name);
  });

  it("sends any method, and repeats only those that are idempotent or said to be", async () => {
    const { api, requests } = await replying("", {}, 503);
    for (const [method, idempotent, retryable] of [
      ["options", undefined, true],
      ["PROPFIND", undefined, false],
      ["POST", true, true],
      ["DELETE", false, false],
    ]) {
      expect(await failure(api.request(method, "/", { idempotent }))).to.include({ retryable });
      expect(requests.at(-1).method).to.equal(method.toUpperCase());
    }
    expect(await failure(api.post("/", { idempotent: true, body: new Blob(["a"]).stream() }))).to.include({
      retryable: false,
    });
    expect(await failure(api.request("CONNECT", "/"))).to.include({ name: "TypeError", retryable: false });
    expect(() => api.request("GET /", "/")).to.throw("http.request: method must be");
    expect(() => api.get("/", { idempotent: "yes" })).to.throw("idempotent must be true or false");
  });

  it("sends the same default headers, and tells a function how much time is left", async () => {
    const { api, requests } = await serve();
    const headers = ({ timeLeft }) => ({ "x-left": ` ${timeLeft}\t` });
    await api.get("/", { headers, timeout: 900 }).get({ clock: manualClock() });
    await api.get("/", { headers }).timeout(500).get({ clock: manualClock() });
    expect(requests.map((request) => request.headers["x-left"])).to.eql(["900", "500"]);
    expect(requests[0].headers).to.include({ accept: "*/*", "user-agent": "node", "accept-encoding": "gzip, deflate" });
  });

  it("parses replies and errors with parseJson", async () => {
    const parseJson = (text) => JSON.parse(text.replace(/\d{16,}/g, '"$&"'));
    const [body, id] = ['{"id":9007199254740993}', "9007199254740993"];
    expect(await (await replying(body)).api.get("/", { parseJson }).json().get()).to.eql({ id });
    expect((await failure((await replying(body, {}, 409)).api.get("/", { parseJson }))).body).to.eql({ id });
    expect((await failure((await replying("{")).api.get("/", { parseJson }).json())).name).to.equal("DecodeError");
  });

  it("undoes gzip, deflate and brotli, also in an error, and leaves an unknown coding", async () => {
    const text = Array.from({ length: 100_000 }, (_, index) => index * 7919).join();
    for (const [coding, body] of [
      ["gzip", gzipSync(text)],
      ["X-GZIP", gzipSync(text)],
      ["deflate", deflateSync(text)],
      ["deflate", deflateRawSync(text)],
      ["gzip, br", brotliCompressSync(gzipSync(text))],
      ["klingon", text],
    ]) {
      const { api } = await replying(body, { "content-encoding": coding });
      expect((await api.get("/").text().get()) === text, coding).to.equal(true);
      expect(await api.head("/").text().get()).to.equal("");
    }
    const { api } = await replying(brotliCompressSync('{"a":1}'), { "content-encoding": "br" }, 400);
    expect((await failure(api.get("/"))).body).to.eql({ a: 1 });
    expect(await (await replying("", { "content-encoding": "gzip" })).api.get("/").text().get()).to.equal("");
  });

  it("gives compressed chunks as they come, and fails when they are cut", async () => {
    let reply;
    const { api } = await serve((response) =>
      (reply = response).writeHead(200, { "content-encoding": "gzip" }).write(gzipSync("one")),
    );
    const read = async ({ body }) => {
      const reader = body.getReader();
      const { value } = await reader.read();
      reply.destroy();
      return right([Buffer.from(value).toString(), (await rejection(reader.read())).name]);
    };
    expect(await api.get("/").response(read).get()).to.eql(["one", "NetworkError"]);
  });

  it("holds the server back while nobody reads, and passes over an early hint", async () => {
    let reply;
    const { api } = await serve((response) => {
      response.writeEarlyHints({ link: "</a.css>; rel=preload" });
      pour((reply = response));
    });
    async function wait({ status }) {
      for (let sent; sent !== reply.socket.bytesWritten; await sleep(50)) sent = reply.socket.bytesWritten;
      return right([status, reply.socket.bytesWritten < 2 ** 26]);
    }
    expect(await api.get("/", { timeout: 20_000 }).response(wait).get()).to.eql([200, true]);
  });

  describe("charsets", () => {
    it("reads valid UTF-8 JSON as UTF-8 whatever the label", async () => {
      const text = '{"name":"Zoë"}';
      for (const label of ["ISO-8859-1", "windows-1251", "utf-16", "klingon"]) {
        const type = `application/json; charset=${label}`;
        expect(await (await typed(text, type)).text().get()).to.equal(text);
        expect(await (await typed(text, `text/html; charset=${label}`)).json().get()).to.eql({ name: "Zoë" });
        expect((await failure(await typed(text, type, 400))).body).to.eql({ name: "Zoë" });
      }
      expect(await (await typed("ë", "text/plain; charset=ISO-8859-1")).text().get()).to.equal("Ã«");
    });

    for (const [charset, hex, text] of [
      ["cp932", "93fa967b8740", "日本①"],
      ["cp949", "8c63b9e6b0a2c7cf8141c652", "똠방각하갂힣"],
      ["ks_c_5601-1987", "8c63", "똠"],
      ["gbk", "efbbd6d0", "锘中"],
      ["MS936", "d6d0", "中"],
      ["utf-16le", "6100", "a"],
      ["iso-2022-jp", "1b2442467c1b2842", "日"],
    ]) {
      it(`reads ${charset}`, async () => {
        const bytes = Buffer.from(hex, "hex");
        for (const type of ["text/plain", "application/json"]) {
          expect(await (await typed(bytes, `${type}; charset=${charset}`)).text().get()).to.equal(text);
        }
      });
    }

    it("does not take UTF-32 for UTF-16", async () => {
      const error = await failure((await typed(Buffer.from("fffe000061000000", "hex"), "text/plain")).text());
      expect(error.message).to.include("unknown charset utf-32");
    });
  });

  describe("HttpError", () => {
    it("names the method and the template, and says whether the body is whole", async () => {
      const { api, origin } = await serve((response, { url }) =>
        url === "/cut" ? cut(response, 500) : response.writeHead(500).end("x".repeat(parseInt(url.slice(1)))),
      );
      const sized = (size) => failure(api.put("/:size?key=secret", { params: { size } }));
      expect(await sized(65_536)).to.include({ method: "PUT", url: `${origin}/:size`, truncated: false });
      expect(await sized(65_537)).to.include({ truncated: true, body: "x".repeat(65_536) });
      expect(await failure(api.get("/cut"))).to.include({ truncated: true, body: "start" });
    });

    it("is transient for every 5xx but 501 and 505, for 425, and for a 413 that names a wait", async () => {
      const { api, requests } = await byStatus();
      const breaker = circuitBreaker({ failures: 1 });
      await failure(api.get("/522", { retry: { retries: 2, delay: 0 } }).pipe(breaker));
      expect([requests.length, breaker.state]).to.eql([3, "open"]);
      for (const status of [425, 507, 529, 599])
        expect(await failure(api.get(`/${status}`))).to.include({ retryable: true });
      for (const status of [413, 501, 505, 999])
        expect(await failure(api.get(`/${status}`))).to.include({ transient: false });
      expect(await failure((await byStatus({ "retry-after": "1" })).api.get("/413"))).to.include({ retryable: true });
    });

    it("reads the wait from any of the headers for it, by the server's own clock", async () => {
      const moment = Date.UTC(2030, 10, 6, 8, 49, 0);
      const date = new Date(moment).toUTCString();
      for (const skew of [-120_000, 120_000]) {
        const now = sinon.stub(Date, "now").returns(moment + skew);
        for (const [headers, status, retryAfterMs] of [
          [{ "retry-after": new Date(moment + 2000).toUTCString() }, 503, 2000],
          [{ "retry-after-ms": "1500.5", "retry-after": "2" }, 500, 1500.5],
          [{ "retry-after-ms": "soon", "retry-after": "2", "ratelimit-reset": "9" }, 429, 2000],
          [{ "ratelimit-reset": "3" }, 429, 3000],
          [{ "x-ratelimit-reset": "0.25" }, 503, 250],
          [{ "x-ratelimit-reset": moment / 1000 + 4 }, 429, 4000],
          [{ "x-ratelimit-reset": moment + 4500 }, 429, 4500],
          [{ "x-ratelimit-reset": moment / 1000 - 4 }, 429, 0],
          [{ "x-ratelimit-reset": "-1" }, 429, undefined],
          [{ "x-ratelimit-reset": "3" }, 500, undefined],
        ]) {
          const { api } = await replying("", { date, ...headers }, status);
          expect(await failure(api.get("/")), JSON.stringify(headers)).to.include({ retryAfterMs });
        }
        now.restore();
      }
    });

    it("has the functions that awaited it in its stack", async () => {
      const { api } = await byStatus();
      async function loadProfile() {
        await api.get("/404").json().get();
      }
      expect((await rejection(loadProfile())).stack).to.include("at async loadProfile");
    });
  });

  it("names the requests that a timeout cut off", async () => {
    const [{ api, server }, clock] = [await serve(() => {}), manualClock()];
    const result = Try.all([api.get("/a/:id", { params: { id: 1 } }).json(), api.post("/b")])
      .timeout(50)
      .run({ clock });
    await once(server, "request");
    clock.fire();
    expect(explain(await result)).to.include('timeout(50) interrupted "GET /a/:id", "POST /b"');
  });

  describe("a bare request", () => {
    it("keeps its connection when a short body comes after the headers", async () => {
      const ports = new Set();
      const { api } = await serve((response) => {
        ports.add(response.socket.remotePort);
        response.flushHeaders();
        setTimeout(() => response.end("{}"), 5);
      });
      for (let count = 0; count < 20; count++) await api.post("/").get({ clock: manualClock() });
      expect(ports.size).to.be.below(3);
    });

    it("waits for a body for 100 ms at most, and succeeds even if its timeout comes first", async () => {
      for (const timeout of [7, 30_000]) {
        const [{ api, requests }, clock, answered] = [
          await serve((response) => response.write("{")),
          manualClock(),
          nextAnswer(),
        ];
        const result = api.post("/", { timeout }).get({ clock });
        await answered.then(flush);
        expect(clock.pending()).to.eql([timeout, 100]);
        clock.fire();
        expect(await result).to.include({ status: 200 });
        expect(clock.pending()).to.eql([]);
        await requests[0].closed;
      }
    });
  });
});
