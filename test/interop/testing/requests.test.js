import { expect } from "chai";
import { bulkhead, Try } from "tryline";
import { bearer, http, pages, sse } from "tryline/http";
import { endings, uncancelled } from "./endings.js";
import { holdsWithFaults, io } from "./fakes.js";

describe("the faults of explore, in a request,", () => {
  it("refuse a request, give it a 503, lose its reply, slow it and hang it", async () => {
    const seen = await endings(({ note }) =>
      http.post("http://127.0.0.1/", { fetch: async () => (note("acted")(), new Response("done")) }).text(),
    );
    expect(uncancelled(seen)).to.have.members([
      "acted, ok",
      "NetworkError ECONNREFUSED",
      "HttpError 503",
      "acted, NetworkError ECONNRESET",
      "acted, TimeoutError",
      "TimeoutError",
    ]);
  });

  it("close the body of a reply that they lose, and end a hung request when it is given up", async () => {
    const seen = await endings(({ note }) => {
      const fetch = async () => (note("open")(), new Response(new ReadableStream({ cancel: note("close") })));
      const middleware = [(request, next) => next(request).finally(note("returned"))];
      return http.get("http://127.0.0.1/", { fetch, middleware });
    });
    expect(seen).to.include.members(["open, close, returned, NetworkError ECONNRESET", "returned, TimeoutError"]);
  });

  it("let requests reach their server in any order", async () => {
    const seen = await endings(({ note }) => {
      const send = (name) => http.put("http://127.0.0.1/", { fetch: async () => (note(name)(), new Response()) });
      return Try.all([send("a"), send("b")]);
    }, 0);
    expect(seen).to.eql(["a, b, ok", "b, a, ok"]);
  });
});

/** A client of a fake server. `open` has the bodies that have been neither read nor closed. */
function client(answer, options) {
  const open = new Set();
  const fetch = async (url, { method, headers }) => {
    const { text = "null", ...init } = answer({ url: new URL(url), method, headers: new Headers(headers) }) ?? {};
    const source = {
      pull(controller) {
        controller.enqueue(new TextEncoder().encode(text));
        controller.close();
        open.delete(source);
      },
      cancel: () => void open.delete(source),
    };
    if (init.status === 204) return new Response(null, init);
    open.add(source);
    return new Response(new ReadableStream(source, { highWaterMark: 0 }), init);
  };
  return { open, api: http.create({ baseUrl: "http://127.0.0.1", fetch, ...options }) };
}

describe("the HTTP client, with two faults,", () => {
  it("never has a server act twice on a POST, whatever retries it", () =>
    holdsWithFaults(() => {
      let acts = 0;
      const { api, open } = client(() => void acts++, { retry: 2, timeout: 100 });
      return {
        program: api.post("/charges").json().timeout(150).retry(2),
        check: () => expect([acts <= 1, open.size]).to.eql([true, 0]),
      };
    }));

  it("gets a GET through, and gives back each permit of its policies", () =>
    holdsWithFaults((clock) => {
      const limit = bulkhead({ concurrency: 1 });
      const { api, open } = client(() => {}, { retry: 2, timeout: 100, policies: [limit] });
      return {
        program: Try.all([api.get("/a").json(), api.get("/b")]),
        check({ ok, cancelled }) {
          expect([ok || cancelled, open.size, limit.stats.active, clock.pending]).to.eql([true, 0, 0, 0]);
        },
      };
    }));

  it("shares one login among the requests that get a 401", () =>
    holdsWithFaults(() => {
      let tokens = 0;
      const login = io.map(() => ({ token: `t${++tokens}` }));
      // The first token has been revoked.
      const answer = ({ headers }) => ({ status: headers.get("authorization") === "Bearer t1" ? 401 : 200 });
      const { api, open } = client(answer, { middleware: [bearer(login)], timeout: 100 });
      return {
        program: Try.allSettled([api.get("/a").json(), api.get("/b").json()]),
        check() {
          expect([tokens <= 2, open.size]).to.eql([true, 0]);
          return api.get("/c").json();
        },
      };
    }));

  it("gives each page once", () =>
    holdsWithFaults(() => {
      const answer = ({ url }) => {
        const page = Number(url.pathname.slice(1));
        return { text: String(page), headers: page < 3 ? { link: `</${page + 1}>; rel="next"` } : {} };
      };
      const { api, open } = client(answer, { retry: 2 });
      return {
        program: pages(api.get("/1")).toArray(),
        check: ({ cancelled, value }) => expect([cancelled ? [1, 2, 3] : value, open.size]).to.eql([[1, 2, 3], 0]),
      };
    }));

  it("gives each event once, across connections", () =>
    holdsWithFaults(() => {
      const answer = ({ headers }) => {
        const id = Number(headers.get("last-event-id")) + 1;
        if (id > 2) return { status: 204 };
        return { text: `id: ${id}\ndata: ${id}\n\n`, headers: { "content-type": "text/event-stream" } };
      };
      const { api, open } = client(answer);
      const got = [];
      return {
        program: sse(api.get("/events"), { reconnect: true }).forEach(({ data }) => got.push(data)),
        check: ({ ok }) => expect([got, open.size]).to.eql([["1", "2"].slice(0, ok ? 2 : got.length), 0]),
      };
    }));
});
