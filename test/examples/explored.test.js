// The examples under the explorer. Their requests go to a fake in place of the global fetch.
import { expect } from "chai";
import sinon from "sinon";
import { Try } from "tryline";
import { toProcessor } from "tryline/bullmq";
import { checkout } from "../../examples/checkout/checkout.ts";
import { accounts, DEADLINE } from "../../examples/gateway/accounts.ts";
import { routes } from "../../examples/gateway/routes.ts";
import { load } from "../../examples/recovery/load.ts";
import { closeServers, serve } from "../interop/http/server.js";
import { holdsWithFaults } from "../interop/testing/fakes.js";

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
      const get = routes(accounts(origin, origin))({ method: "GET", url: "/accounts/1" });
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
});
