import { Readable } from "node:stream";
import { inspect } from "node:util";
import { expect } from "chai";
import fc from "fast-check";
import sinon from "sinon";
import { Try } from "tryline";
import { http } from "tryline/http";
import { rejection, SEED } from "../../support/helpers.js";
import { client, onEachTransport, serve } from "./server.js";

/** Runs a request that must be refused before fetch is called, and gives the message. */
async function refusal(url, options, verb = "get") {
  const fetch = sinon.fake();
  const error = await rejection(http[verb](url, { ...options, fetch }).get());
  expect(error).to.be.instanceOf(TypeError).and.include({ retryable: false, transient: false });
  expect(fetch.callCount).to.equal(0);
  return error.message;
}

onEachTransport("http requests", () => {
  let server;
  beforeEach(async () => (server = await serve()));

  /** Runs a request, and gives what the server saw. */
  const seen = (request) => request.get().then(() => server.requests.at(-1));
  const urlOf = async (url, options) => (await seen(server.api.get(url, options))).url;

  it("refuses a promise, a step or a function where its text would be sent", async () => {
    const promise = Promise.resolve("a");
    const cases = [
      [{ json: promise }, "json cannot be [Promise]"],
      [{ json: async () => 1 }, "json cannot be [AsyncFunction]"],
      [{ json: new FormData() }, "json cannot be [FormData]"],
      [{ json: new Map([["a", 1]]) }, "json cannot be [Map]"],
      [{ body: promise }, "the body is a step or a promise"],
      [{ body: () => Try.success("a") }, "the body is a step or a promise"],
      [{ params: { id: promise } }, "a param is an object"],
      [{ query: { a: new Set([1]) } }, "invalid query a"],
      [{ query: "a=1" }, "invalid query fields"],
      [{ headers: promise }, "invalid header fields"],
      [{ headers: { authorization: () => "a" } }, "invalid header authorization"],
    ];
    for (const [options, message] of cases) {
      expect(await refusal(`${server.origin}/a:id`, options, "post")).to.include(message);
    }
    expect(await urlOf("/", { query: { a: "[object Object]", b: new URL("http://127.0.0.1") } })).to.equal(
      "/?a=%5Bobject+Object%5D&b=http%3A%2F%2F127.0.0.1%2F",
    );
  });

  it("is a lazy Try that sends afresh on each run, and gives the status and headers", async () => {
    const headers = sinon.fake.returns({});
    const request = server.api.post("/", { json: [1], headers });
    expect(request).to.be.instanceOf(Try);
    expect(headers.callCount).to.equal(0);
    const [reply] = await Try.all([request, request, request.text()]).get();
    expect(reply).to.have.keys("status", "headers").and.include({ status: 200 });
    expect(reply.headers.get("content-length")).to.equal("0");
    expect(server.requests.map(({ body }) => String(body))).to.eql(["[1]", "[1]", "[1]"]);
  });

  it("sends each method", async () => {
    const verbs = ["get", "head", "post", "put", "patch", "delete"];
    for (const verb of verbs) await client()[verb](server.origin).get();
    expect(server.requests.map(({ method }) => method.toLowerCase())).to.eql(verbs);
  });

  it("prints as its method and path template", () => {
    const request = server.api.get("/users/:id?key=secret", { params: { id: 7 }, retry: 2 });
    expect([inspect(request), inspect(request.json())]).to.eql(["Try(GET /users/:id)", "Try(GET /users/:id)"]);
    expect(inspect(http.get("http://user:secret/@"))).to.equal("Try(GET)");
  });

  it("hands fetch its own options and no others", async () => {
    const spy = sinon.spy(fetch);
    const own = { params: {}, query: {}, json: 1, timeout: 9000, retry: 1, maxBytes: 9, fetch: spy };
    await server.api.put("/", { ...own, redirect: "manual" }).get();
    expect(spy.firstCall.args[1]).to.have.keys("method", "headers", "body", "signal", "redirect");
  });

  it("throws at once for a bad argument", () => {
    const { api } = server;
    expect(() => api.get(42)).to.throw(TypeError, "http.get: url must be a string or a URL, but got 42");
    expect(() => api.put("/", "x")).to.throw("http.put: options must be an object");
    expect(() => api.get("/", { timeout: NaN })).to.throw("http.get: timeout must be a number");
    expect(() => api.create({ maxBytes: -1 })).to.throw(RangeError, "http.create: maxBytes must be");
    expect(() => api.get("/", { fetch: 1 })).to.throw("fetch must be a function");
    expect(() => api.get("/", { retry: -1 })).to.throw("retries must be");
    expect(() => api.get("/", { signal: AbortSignal.abort() })).to.throw("signal must be given to the run");
    expect(() => api.get("/").json({})).to.throw("json: schema must be a Standard Schema");
    expect(() => api.get("/").response()).to.throw("response: callback must be a function");
  });

  describe("URL", () => {
    it("keeps the base's path, with or without slashes", async () => {
      for (const [base, path, expected] of [
        ["/v1", "users", "/v1/users"],
        ["/v1", "/users", "/v1/users"],
        ["/v1/", "users/", "/v1/users/"],
        ["/v1/", "/users", "/v1/users"],
        ["/v1", "", "/v1"],
        ["/v1", "?a=1", "/v1?a=1"],
        ["/v1?key=k", "/users?a=1#top", "/v1/users?a=1&key=k"],
        ["", "things:batchGet", "/things:batchGet"],
        ["/v1", `${server.origin}/v2/next`, "/v2/next"],
      ]) {
        expect(await urlOf(path, { baseUrl: new URL(server.origin + base) })).to.equal(expected);
      }
    });

    it("refuses another origin than the base's", async () => {
      const other = (await serve()).origin;
      for (const url of [other, new URL(other), other.slice("http:".length), other.toUpperCase()]) {
        expect(await refusal(url, { baseUrl: server.origin })).to.include(`${other} is not the origin of the baseUrl`);
      }
    });

    it("refuses a URL that is malformed, relative, not HTTP or has credentials", async () => {
      for (const url of ["", "/users", "http://", "localhost:3000/a", "data:,x"]) {
        expect(await refusal(url)).to.equal("GET failed: the URL is not an absolute http(s) URL");
      }
      expect(await refusal("/", { baseUrl: "api" })).to.include("the baseUrl is not");
      expect(await refusal(server.origin.replace("//", "//me:pw@"))).to.include("has credentials");
    });

    it("fills in params, over the client's, and leaves ports and literal colons alone", async () => {
      const api = server.api.create({ params: { org: "acme", id: 1 } });
      const params = { id: 0, name: "a b", ext: "txt", on: false, at: new Date(0), big: 2n };
      expect((await seen(api.get("/:org/:id:undo/:name.:ext/12:30/:on/:at/:big", { params }))).url).to.equal(
        "/acme/0:undo/a%20b.txt/12:30/false/1970-01-01T00%3A00%3A00.000Z/2",
      );
      expect(await urlOf("/a?next=/:id", { params })).to.equal("/a?next=/:id");
    });

    it("takes a URL object as it is, but for the params given", async () => {
      const url = new URL("/:x/:id", server.origin);
      expect(await urlOf(url, { params: { id: 1 } })).to.equal("/:x/1");
      expect(url.pathname).to.equal("/:x/:id");
    });

    it("refuses a param that is missing, empty, a dot segment or an object", async () => {
      for (const params of [undefined, {}, { id: undefined }, { id: null }, { id: "" }, { id: "." }, { id: ".." }]) {
        expect(await refusal(`${server.origin}/users/:id`, { params })).to.equal(
          `GET ${server.origin}/users/:id failed: param id is missing, empty, "." or ".."`,
        );
      }
      expect(await refusal(`${server.origin}/:constructor`, { params: {} })).to.include("constructor is missing");
      expect(await refusal(`${server.origin}/:id`, { params: { id: {} } })).to.include("is an object");
    });

    it("keeps any text in a param or a query as data", async () => {
      const pieces = fc.constantFrom(
        "/",
        "\\",
        "?",
        "#",
        "&",
        "=",
        "%2e",
        "..",
        ":id",
        "$&",
        " ",
        "+",
        "é",
        "😀",
        "\n",
      );
      const text = fc.string({ unit: pieces, minLength: 1 }).filter((value) => value !== "..");
      const property = fc.asyncProperty(text, text, async (id, key) => {
        const url = new URL(await urlOf("/a/:id/b", { params: { id }, query: { [key]: id } }), server.origin);
        expect(url.pathname.split("/").map(decodeURIComponent)).to.eql(["", "a", id, "b"]);
        expect([...url.searchParams]).to.eql([[key, id]]);
      });
      await fc.assert(property, { seed: SEED, numRuns: 60 });
    });

    it("writes arrays and dates in the query, and skips undefined and null", async () => {
      const query = { tag: ["a", undefined, "b"], at: new Date(0), no: undefined, nil: null, none: [], n: 0, s: "" };
      expect(await urlOf("/", { query })).to.equal("/?tag=a&tag=b&at=1970-01-01T00%3A00%3A00.000Z&n=0&s=");
      expect(await urlOf("/", { query: new URLSearchParams("a=1&a=2") })).to.equal("/?a=1&a=2");
    });

    it("keeps the URL's own query as written, and lets it and the request's replace the client's", async () => {
      const api = server.api.create({ query: { key: "k", limit: 10, lang: "en", v: 1 } });
      const request = api.get("/?flag&q=a%20b&limit=50", { query: { lang: "fr", v: undefined } });
      expect((await seen(request)).url).to.equal("/?flag&q=a%20b&limit=50&key=k&lang=fr");
    });

    it("treats prototype keys in a query as plain data", async () => {
      expect(await urlOf("/", { query: JSON.parse('{"__proto__":"a","constructor":"b"}') })).to.equal(
        "/?__proto__=a&constructor=b",
      );
    });

    it("refuses a query value that has no text, by its key", async () => {
      expect(await refusal(server.origin, { query: { filter: { a: 1 } } })).to.match(/invalid query filter$/);
      expect(await refusal(server.origin, { query: { since: new Date(NaN) } })).to.match(/invalid query since$/);
    });
  });

  describe("headers", () => {
    it("merges records, Headers, pairs and functions over the client's, in any letter case", async () => {
      const api = server.api
        .create({ headers: { "X-A": "1", "X-B": "1", "X-C": "1", "X-Gone": "1" } })
        .create({ headers: async () => new Headers({ "x-b": "2" }) })
        .create({ headers: { "x-GONE": undefined } });
      const pairs = ["3", "4"].map((value) => ["X-c", value]);
      const { headers } = await seen(api.get("/", { headers: pairs }));
      expect(headers).to.include({ "x-a": "1", "x-b": "2", "x-c": "3, 4" }).and.not.have.property("x-gone");
      expect((await seen(server.api.get("/"))).headers).to.not.have.property("x-a");
    });

    it("asks for JSON and declares it, unless told otherwise", async () => {
      const plain = await seen(server.api.post("/", { json: null }).json());
      expect(plain.headers).to.include({ accept: "application/json", "content-type": "application/json" });
      expect(String(plain.body)).to.equal("null");
      const headers = { Accept: "a/b", "Content-Type": "application/merge-patch+json" };
      const told = await seen(server.api.patch("/", { json: {}, headers }).json());
      expect(told.headers).to.include({ accept: "a/b", "content-type": "application/merge-patch+json" });
    });

    it("refuses a malformed header by its name", async () => {
      expect(await refusal(server.origin, { headers: { "X-Key": "a\nb" } })).to.match(/invalid header X-Key$/);
      expect(await refusal(server.origin, { headers: { "Auth: abc": "" } })).to.match(/invalid header Auth$/);
    });

    it("keeps a client's option when the request's is undefined", async () => {
      expect(await urlOf("/a", { baseUrl: undefined })).to.equal("/a");
    });
  });

  describe("body", () => {
    it("sends FormData, Blob, URLSearchParams, bytes and text", async () => {
      const send = (body) => seen(server.api.post("/", { body }));
      for (const [body, type, text] of [
        [new Blob(["a,b"], { type: "text/csv" }), "text/csv", "a,b"],
        [new URLSearchParams({ a: "é" }), "application/x-www-form-urlencoded;charset=UTF-8", "a=%C3%A9"],
        [Buffer.from("raw"), undefined, "raw"],
        [async () => "made", "text/plain;charset=UTF-8", "made"],
      ]) {
        const request = await send(body);
        expect([request.headers["content-type"], String(request.body)]).to.eql([type, text]);
      }
    });

    it("gives FormData its boundary, whatever content type the client sets", async () => {
      const form = new FormData();
      form.set("file", new Blob(["hello"]), "a.txt");
      const api = server.api.create({ headers: { "Content-Type": "application/json" } });
      const { body, headers } = await seen(api.post("/", { body: form }));
      expect(await (await new Response(body, { headers }).formData()).get("file").text()).to.equal("hello");
    });

    it("sends a stream once without copying it, and refuses a second run", async () => {
      const tee = sinon.spy(ReadableStream.prototype, "tee");
      for (const body of [new Blob(["ab"]).stream(), Readable.from([Buffer.from("a"), Buffer.from("b")])]) {
        const request = server.api.put("/", { body });
        expect(String((await seen(request.text())).body)).to.equal("ab");
        expect((await rejection(request.get())).message).to.include("the body was already sent");
      }
      expect([server.requests.length, tee.callCount]).to.eql([2, 0]);
    });

    it("refuses a body that cannot be sent as meant", async () => {
      expect(await refusal(server.origin, { body: { a: 1 } }, "post")).to.include("use json");
      expect(await refusal(server.origin, { body: "a", json: 1 }, "post")).to.include("json or body");
      expect(await refusal(server.origin, { json: 1n }, "post")).to.include("BigInt");
      const error = await rejection(server.api.get("/", { body: "a" }).get());
      expect(error).to.include({ name: "TypeError", retryable: false });
      expect(error.message).to.include("cannot have body");
    });
  });
});
