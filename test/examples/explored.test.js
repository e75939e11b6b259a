// The examples under the explorer. Their requests go to a fake in place of the global fetch.
import { expect } from "chai";
import sinon from "sinon";
import { Stream, transaction, Try } from "tryline";
import { toProcessor } from "tryline/bullmq";
import { http } from "tryline/http";
import { chat, provider } from "../../examples/chat-proxy/chat.ts";
import { checkout } from "../../examples/checkout/checkout.ts";
import { accounts, DEADLINE } from "../../examples/gateway/accounts.ts";
import { routes } from "../../examples/gateway/routes.ts";
import { load } from "../../examples/recovery/load.ts";
import { contactsAfter } from "../../examples/sync/source.ts";
import { closeServers, serve } from "../interop/http/server.js";
import { holdsWithFaults, io } from "../interop/testing/fakes.js";

describe("the examples, with two faults:", () => {
  let origin, realRequests;
  /** Each run sets it: gives the Response for `{ url, method, headers }`. */
  let answer;

  beforeEach(async () => {
    ({ origin, requests: realRequests } = await serve());
    const fake = async (url, { method, headers }) =>
      answer({ url: new URL(url), method, headers: new Headers(headers) });
    sinon.replace(globalThis, "fetch", fake);
  });
  afterEach(() => {
    closeServers();
    expect(realRequests).to.eql([]);
  });

  it("recovery gives the document, or else its fallback and the reason", () =>
    holdsWithFaults(() => {
      answer = () => Response.json({ name: "Ada" });
      return {
        program: load(new URL(origin), 500, () => {}),
        check: ({ cancelled, value }) => cancelled || expect(value.value).to.eql({ document: { name: "Ada" } }),
      };
    }));

  it("the gateway answers in time, never with a wrong account, and serves the next request", () =>
    holdsWithFaults((clock) => {
      const account = { user: { id: "1", name: "Ada" }, orders: [] };
      answer = ({ url }) => Response.json(url.pathname === "/orders" ? account.orders : account.user);
      const get = routes(accounts(origin, origin, http))({ method: "GET", url: "/accounts/1" });
      let endedAt;
      return {
        program: Try.all([get, get]).andFinally(() => (endedAt = clock.now())),
        check({ cancelled, value }) {
          expect(endedAt).to.be.at.most(DEADLINE);
          for (const { status, body } of cancelled ? [] : value) {
            if (status === 200) expect(body).to.eql(account);
            else expect(status).to.be.oneOf([502, 504]);
          }
          return get.map(({ status }) => status === 200);
        },
      };
    }));

  for (const isShippable of [true, false]) {
    it(`the checkout of an order that ${isShippable ? "can" : "cannot"} be shipped leaves all of it or nothing`, () =>
      holdsWithFaults((clock) => {
        const open = new Set();
        const idsByKey = new Map();
        answer = ({ url, method, headers }) => {
          const [, kind, id] = url.pathname.split("/");
          if (method === "DELETE") return Response.json(open.delete(id));
          if (kind === "shipments" && !isShippable) return Response.json({}, { status: 422 });
          const key = headers.get("idempotency-key");
          if (!idsByKey.has(key)) open.add(idsByKey.set(key, `${kind}-${idsByKey.size}`).get(key));
          return Response.json({ id: idsByKey.get(key) });
        };
        const process = toProcessor(() => checkout(origin)({ sku: "tea", card: "good", address: "home" }), {
          clock,
          onSuppressed() {},
        });
        let receipt = {};
        const job = { attemptsMade: 0, opts: {} };
        const attempt = Try.awaited(async ({ signal }) => (receipt = await process(job, undefined, signal)));
        const isWhole = () => expect([...open]).to.have.members(Object.values(receipt));
        return {
          program: attempt.retry({ retries: 1, jitter: false }),
          // An attempt undoes only the steps that it has come to, so one that is cut short needs another.
          check: ({ cancelled }) => (cancelled ? attempt.either().map(isWhole) : isWhole()),
        };
      }));
  }

  it("the sync's source, saved in batches and resumed, gives each contact once and in order", () =>
    holdsWithFaults(() => {
      answer = ({ url: { pathname, searchParams } }) => {
        if (pathname === "/companies") return Response.json([{ id: 1, name: "Acme" }]);
        const after = Number(searchParams.get("after"));
        const page = [1, 2, 3].slice(after, after + 2).map((id) => ({ id, name: "Ada", companyId: id % 2 }));
        return Response.json(page, { headers: after < 1 ? { link: '</contacts?after=2>; rel="next"' } : {} });
      };
      const saved = [];
      const save = (contacts) =>
        transaction(
          () => {},
          () => io,
          { commit: async () => saved.push(...contacts), rollback() {} },
        );
      const sync = Try.success().flatMap(() =>
        contactsAfter(origin, saved.at(-1)?.id ?? 0)
          .batch({ size: 2, within: 1000 })
          .forEach(save),
      );
      const isWhole = () =>
        expect(saved.map(({ id, company }) => `${id} ${company}`)).to.eql(["1 Acme", "2 null", "3 Acme"]);
      return { program: sync, check: ({ ok }) => (ok ? isWhole() : sync.map(isWhole)) };
    }));

  it("the chat proxy gives one provider's tokens, says when they are cut off, and leaves no reply open", () => {
    sinon.replace(console, "error", () => {});
    // The proxy starts its own runs, so they are given the clock here.
    let runClock;
    const { toReadableStream } = Stream.prototype;
    sinon.replace(Stream.prototype, "toReadableStream", function (options) {
      return toReadableStream.call(this, { ...options, clock: runClock });
    });
    return holdsWithFaults((clock) => {
      runClock = clock;
      let open = 0;
      answer = ({ url }) => {
        const [, name, route] = url.pathname.split("/");
        if (route === "token") return Response.json({ token: "token" });
        const events = [1, 2].map((number) => new TextEncoder().encode(`data: ${name} ${number}\n\n`));
        const pull = (body) => (events.length > 0 ? body.enqueue(events.shift()) : (open--, body.close()));
        open++;
        const body = new ReadableStream({ pull, cancel: () => void open-- }, { highWaterMark: 0 });
        return new Response(body, { headers: { "content-type": "text/event-stream" } });
      };
      const app = chat(provider(`${origin}/primary`, "key"), provider(`${origin}/backup`, "key"), 1000);
      const ask = Try.awaited(async ({ signal }) => {
        const reply = await app.request(`${origin}/chat`, { method: "POST", body: '{"prompt":"Hi"}', signal });
        return reply.ok ? [...(await reply.text()).matchAll(/^data: ?(.*)/gm)].map(([, data]) => data).join() : "502";
      });
      return {
        program: ask,
        check({ ok, value }) {
          if (ok) expect(value).to.match(/^(502|(\w+) 1,(\2 2|(\2 2,)?The answer was cut off))$/);
          expect([open, clock.pending]).to.eql([0, 0]);
        },
      };
    });
  });
});
