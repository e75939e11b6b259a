import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { circuitBreaker, explain, left, toText, Try } from "tryline";
import { DecodeError, http, lines, ndjson, NetworkError, pages, sse } from "tryline/http";
import { virtualClock } from "tryline/testing";
import { z } from "zod";
import { deferred, flush, rejection } from "../../../support/helpers.js";
import { manualClock, onEachTransport, pour, replying, serve } from "../server.js";
import { outcomeOf, replyOf, reportOf } from "./chunks.js";

const EVENTS = { "content-type": "text/event-stream" };
const dataOf = (stream) => stream.map(({ data }) => data);

/** A server that gives its replies in turn. */
const scripted = (...replies) => serve((response, _, number) => replies[number - 1](response));
const events = (text) => (response) => response.writeHead(200, EVENTS).end(text);
const stalling = (text) => (response) => response.writeHead(200, EVENTS).write(text);
const status = (code, headers) => (response) => response.writeHead(code, headers).end();

/** A reply that `cut()` cuts off, which a test does once it has had an item. */
function cuttable(text) {
  let held;
  return Object.assign((response) => stalling(text)((held = response)), { cut: () => void held.destroy() });
}

/** A clock that skips every wait but the requests' own timeouts, and lists them. */
function hastyClock() {
  const clock = manualClock();
  const waits = [];
  const timer = (fire, ms) => {
    if (ms === 30_000) return () => {};
    waits.push(ms);
    const immediate = setImmediate(fire);
    return () => clearImmediate(immediate);
  };
  return { ...clock, timer, waits };
}

onEachTransport("streamed replies", () => {
  describe("of every kind", () => {
    const KINDS = {
      sse: [(request) => dataOf(sse(request)), "data: 1\n\ndata: 2", "1"],
      lines: [lines, "1\n2", "1"],
      ndjson: [ndjson, "1\n2", 1],
    };
    for (const [name, [read, text, first]] of Object.entries(KINDS)) {
      it(`${name} gives an item as it comes, and frees the connection when the reader stops or fails`, async () => {
        const { api, requests } = await serve(stalling(text));
        const stream = read(api.get("/"));
        expect(requests).to.eql([]);
        expect(await stream.take(1).toArray().get()).to.eql([first]);
        expect(await rejection(stream.forEach(() => left("no")).get())).to.equal("no");
        await Promise.all(requests.map(({ closed }) => closed));
      });

      it(`${name} retries before the headers, and after a cut repeats nothing and gives no half item`, async () => {
        const reply = cuttable(text);
        const { api, requests } = await scripted(status(503), reply);
        const [item, error] = await outcomeOf(read(api.get("/", { retry: { delay: 0 } })).peek(reply.cut));
        expect([item, requests.length]).to.eql([first, 2]);
        expect(error).to.be.instanceOf(NetworkError);
      });

      it(`${name} has no timer after the headers but its idleTimeout, which names the request`, async () => {
        const { api, requests } = await serve(stalling(text));
        const [clock, had] = [manualClock(), deferred()];
        const stream = read(api.get("/feed", { timeout: 50 })).idleTimeout(70);
        const running = stream.forEach(had.resolve).run({ clock });
        await had.then(flush);
        expect(clock.pending()).to.eql([70]);
        clock.fire();
        expect(explain(await running)).to.match(/TimeoutError[^]*GET \/feed/);
        await requests[0].closed;
      });

      it(`${name} refuses an endless line`, async () => {
        const { api, requests } = await serve((response) => pour(response.setHeaders(new Headers(EVENTS))));
        const [error] = await outcomeOf(read(api.get("/")));
        expect(error).to.be.instanceOf(DecodeError);
        expect(error.message).to.contain("over maxLength (16777216)");
        await requests[0].closed;
      });
    }

    it("hold the server back while the reader is busy", async () => {
      const blocked = deferred();
      let written = 0;
      const { api } = await serve(async (response) => {
        const line = `${"x".repeat(65_535)}\n`;
        // It stops when the client has taken nothing for a while, or at 256 MiB.
        for (let idle = 0; idle < 200 && written < 4_096; await flush()) {
          if (response.writableNeedDrain) idle++;
          else [idle] = [0, response.write(line), written++];
        }
        blocked.resolve();
      });
      await lines(api.get("/"))
        .take(1)
        .forEach(() => blocked)
        .get();
      expect(written).to.be.below(1_024);
    });

    it("are decompressed", async () => {
      const { api } = await replying(gzipSync("a\nb"), { "content-encoding": "gzip" });
      expect(await outcomeOf(lines(api.get("/")))).to.eql(["a", "b"]);
    });

    it("are not sent again by an outer retry after an idle timeout, if that is unsafe", async () => {
      const { api, requests } = await serve(stalling("1\n"));
      const clock = manualClock();
      const timeOut = () => void flush().then(() => clock.fire());
      const ending = lines(api.post("/")).idleTimeout(5).forEach(timeOut).retry({ delay: 0 });
      expect(await rejection(ending.get({ clock }))).to.include({ name: "TimeoutError", retryable: false });
      expect(requests).to.have.length(1);
    });
  });

  describe("sse", () => {
    it("asks for events, and refuses another content type", async () => {
      const { api, requests } = await replying("{}", { "content-type": "application/json" });
      expect(await reportOf(sse(api.post("/", { json: {} }), { reconnect: true }))).to.eql([
        'DecodeError: expected text/event-stream but got "application/json"',
      ]);
      expect(requests.map(({ headers }) => headers.accept)).to.eql(["text/event-stream"]);
    });

    it("reconnects after an end or a cut, with the last whole event's id and the server's wait, until a 204", async () => {
      const reply = cuttable("retry: 250\ndata: b\nid: é2\n\nid: 3\ndata: half");
      const { api, requests } = await scripted(events("data: a\n\n"), reply, events("data: c\n\nid\n\n"), status(204));
      const clock = hastyClock();
      const stream = sse(api.get("/", { headers: { "last-event-id": "0" } }), { reconnect: true });
      const read = await outcomeOf(
        stream.peek(({ data }) => data === "b" && reply.cut()),
        { clock },
      );
      expect(read.map(({ data, id }) => data + id)).to.eql(["a", "bé2", "cé2"]);
      const sent = requests.map(({ headers }) => headers["last-event-id"]);
      expect(sent).to.eql(["0", "0", Buffer.from("é2").toString("latin1"), undefined]);
      expect(clock.waits).to.eql([1_000, 250, 250]);
    });

    it("backs off while the server is away, heeds Retry-After, and stops at a failure that is not retryable", async () => {
      const away = [status(503), status(503), status(503), status(429, { "retry-after": 7 })];
      const { api } = await scripted(events("retry: 0\n\n"), ...away, events("data: a\n\n"), status(404));
      const clock = hastyClock();
      const read = await reportOf(dataOf(sse(api.get("/"), { reconnect: true })), { clock });
      expect([read, clock.waits]).to.eql([
        ["a", "HttpError: status 404"],
        [0, 100, 200, 400, 7_000, 0],
      ]);
    });

    it("waits out a breaker that the outage has opened", async () => {
      const { api } = await scripted(status(503), events("data: a\n\n"), status(204));
      const breaker = circuitBreaker({ failures: 1, cooldown: 5_000 });
      const clock = virtualClock({ manual: true });
      const read = reportOf(dataOf(sse(api.get("/", { policies: [breaker] }), { reconnect: true }).take(1)), { clock });
      while (breaker.state === "closed") await flush();
      await clock.advance(5_000);
      expect([await read, breaker.stats.rejected]).to.eql([["a"], 1]);
    });

    it("does not reconnect for a POST that was cut, or for the reader's retryable failure", async () => {
      const reply = cuttable("data: a\n\n");
      const { api, requests } = await serve(reply);
      const [, error] = await outcomeOf(sse(api.post("/"), { reconnect: true }).peek(reply.cut));
      expect(error).to.include({ name: "NetworkError", retryable: false });
      const mine = { retryable: true };
      expect(
        await rejection(
          sse(api.get("/"), { reconnect: true })
            .forEach(() => Try.failure(mine))
            .get(),
        ),
      ).to.equal(mine);
      expect(requests).to.have.length(2);
    });
  });

  describe("ndjson", () => {
    it("names the line that is no JSON, after the values before it", async () => {
      const { api } = await replying('{"id":1}\n\n{"id":\n{"id":3}\n');
      const slow = ndjson(api.get("/")).map((row) => flush().then(() => row), { concurrency: 4 });
      const [row, report] = await reportOf(slow);
      expect(row).to.eql({ id: 1 });
      expect(report).to.match(/^DecodeError: line 3: invalid JSON/);
    });

    it("gives what a sync or async schema makes of each line, and its issues", async () => {
      const { api } = await replying('{"id":1,"more":2}\n{"id":"2"}');
      const Row = z.object({ id: z.number() });
      for (const schema of [Row, Row.refine(async () => true)]) {
        const [row, error] = await outcomeOf(ndjson(api.get("/"), schema));
        expect([row, error.issues[0].path]).to.eql([{ id: 1 }, ["id"]]);
        expect(error.message).to.match(/line 2: .*id/);
      }
    });

    it("uses the request's parseJson, and takes options with or without a schema", async () => {
      const { api } = await replying("9007199254740993\n12345678901234567890");
      const request = api.get("/", { parseJson: BigInt });
      const options = { maxLength: 16 };
      for (const stream of [ndjson(request, options), ndjson(request, undefined, options)]) {
        expect(await reportOf(stream)).to.eql([9007199254740993n, "DecodeError: line 2: it is over maxLength (16)"]);
      }
    });
  });

  describe("pages", () => {
    const linking =
      (link, body = "1") =>
      (response) =>
        response.writeHead(200, { link }).end(body);
    const last = (response) => response.end("2");

    it("follows next links with the request's headers, retrying a page and loading none ahead", async () => {
      const first = linking("<?page=2>; rel=next");
      const { api, requests } = await scripted(first, first, status(503), last);
      const request = api.get("/items", { query: { size: 5 }, headers: { "x-key": "k" }, retry: { delay: 0 } });
      const stream = pages(request, z.number());
      expect([await outcomeOf(stream.take(1)), await outcomeOf(stream)]).to.eql([[1], [1, 2]]);
      expect(requests.map(({ url, headers }) => `${url} ${headers["x-key"]}`)).to.eql([
        ...Array(2).fill("/items?size=5 k"),
        ...Array(2).fill("/items?page=2 k"),
      ]);
    });

    it("reads the Link header as RFC 8288 has it", async () => {
      const HEADERS = {
        '</a>; rel="prev", </b?ids=1,2;3>; rel="next", </c>; rel=next': "/b?ids=1,2;3",
        '</a>; title="x, </no>; rel=\\"next\\"", </b> ; REL = "last NEXT"': "/b",
        '</a>; rel=prev; rel=next, </no>; anchor="#x"; rel=next,, </b:id>;crossorigin;rel=next;': "/b:id",
        '</a>; rel="next-archive", </b>; title=next': undefined,
      };
      for (const [header, expected] of Object.entries(HEADERS)) {
        const { api, requests } = await scripted(linking(header), last);
        await pages(api.get("/")).toArray().get();
        expect(requests[1]?.url, header).to.equal(expected);
      }
    });

    it("resolves a link against the URL that a redirect led to", async () => {
      const { api, requests } = await scripted(
        status(302, { location: "/v2/items" }),
        linking("<more>; rel=next"),
        last,
      );
      expect([await outcomeOf(pages(api.get("/items"))), requests[2].url]).to.eql([[1, 2], "/v2/more"]);
    });

    it("fails after the page whose link cannot be followed", async () => {
      const other = await serve(last);
      const REASONS = {
        [`<${other.origin}/?key=secret>; rel=next`]: `its next link leads to another origin, ${other.origin}`,
        "</#again>; rel=next": "its next link leads to a page that was read already",
        "<http://>; rel=next": "its next link is not a URL",
        "/more; rel=next": "its Link header cannot be read",
      };
      for (const [header, reason] of Object.entries(REASONS)) {
        const { origin } = await serve(linking(header));
        expect(await reportOf(pages(http.get(origin)))).to.eql([1, `DecodeError: ${reason}`]);
      }
      expect(other.requests).to.eql([]);
    });

    it("finds a longer cycle before it repeats a page", async () => {
      const { api } = await scripted(...["a", "b", "a"].map((next) => linking(`</${next}>; rel=next`)));
      expect(await outcomeOf(pages(api.get("/")))).to.have.length(4);
    });
  });
});

describe("the Streams of tryline/http", () => {
  const request = replyOf([]);

  it("print with their request", () => {
    expect(toText(sse(request).idleTimeout(5).toArray())).to.equal("GET /feed\nsse\nidleTimeout(5)\ntoArray");
  });

  it("refuse bad arguments, and name them", () => {
    for (const read of [sse, lines, ndjson, pages]) {
      expect(() => read(request.json())).to.throw(`${read.name}: request must be a request`);
    }
    expect(() => sse(request, { reconnect: 3 })).to.throw("sse: reconnect must be true or false");
    expect(() => lines(request, { maxLength: 0 })).to.throw("lines: maxLength must be a whole number");
    expect(() => ndjson(request, { type: "object" })).to.throw("ndjson: schema must be a Standard Schema");
    expect(() => pages(request, {})).to.throw("pages: schema must be a Standard Schema");
  });
});
