import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { deferred, rejection } from "../support/helpers.js";
import { project } from "./packed.js";

const copies = {};

describe("the ESM and CommonJS copies in one program", () => {
  before(async () => {
    const dir = await project();
    const require = createRequire(join(dir, "main.cjs"));
    copies.ESM = { ...(await import(pathToFileURL(join(dir, "copy.mjs")).href)) };
    copies.CommonJS = { ...require("tryline"), ...require("tryline/http"), ...require("tryline/testing") };
  });

  it("are two copies", () => {
    expect(copies.ESM.Try).not.to.equal(copies.CommonJS.Try);
    expect(copies.ESM.TimeoutError).not.to.equal(copies.CommonJS.TimeoutError);
  });

  for (const [hostName, guestName] of [
    ["ESM", "CommonJS"],
    ["CommonJS", "ESM"],
  ]) {
    describe(`${hostName} running the steps of ${guestName}`, () => {
      let host, guest;
      before(() => ([host, guest] = [copies[hostName], copies[guestName]]));

      /** A guest step that never ends, and the record of its signal and cleanup. */
      function hanging() {
        const seen = { cleanups: 0, started: deferred() };
        const step = guest.Try.of(({ signal }) => {
          seen.signal = signal;
          seen.started.resolve();
          return new Promise(() => {});
        }).andFinally(() => seen.cleanups++);
        return { step, seen };
      }

      it("chains them with flatMap and recoverWith", async () => {
        const chain = host.Try.success(1)
          .flatMap((n) => guest.Try.of(async () => n + 1))
          .flatMap((n) => guest.left(n + 1))
          .recoverWith((n) => guest.ok(n + 1));
        expect(await chain.get()).to.equal(4);
      });

      it("yields them in a generator, and throws their failures there", async () => {
        const double = guest.Try.fn(function* (n) {
          return 2 * (yield* host.right(n));
        });
        const program = host.Try.gen(function* () {
          const n = yield* double(yield* guest.some(2));
          try {
            yield* guest.Try.failure("declared");
          } catch (error) {
            return [n, error];
          }
        });
        expect(await program.get()).to.eql([4, "declared"]);
      });

      it("runs them in all, where a failure cancels the rest", async () => {
        const mixed = guest.Try.all([host.Try.sleep(1).map(() => 1), guest.right(2)]);
        expect(await host.Try.all({ mixed, own: host.some(3) }).get()).to.eql({ mixed: [1, 2], own: 3 });
        const { step, seen } = hanging();
        expect(await rejection(host.Try.all([step, guest.left("no")]).get())).to.equal("no");
        expect([seen.signal.aborted, seen.cleanups]).to.eql([true, 1]);
      });

      it("meets their needs", async () => {
        const add = (copy, by) => copy.state((n) => [n + by, n]);
        const program = host.Try.from(add(guest, 1))
          .flatMap(() => add(host, 10))
          .flatMap(() => guest.tell("told"))
          .flatMap(() => guest.reader((env) => env.name));
        const result = await guest.Try.from(program.withState(0)).withLogs().provide({ name: "env" }).get();
        expect(result).to.eql({ logs: ["told"], value: { state: 11, value: "env" } });
      });

      it("shares one policy between both", async () => {
        const clock = guest.virtualClock();
        const limit = guest.bulkhead({ concurrency: 1 });
        const ends = [host, guest, host].map(({ Try }) => Try.sleep(10).pipe(limit).map(clock.now.bind(clock)));
        const start = clock.now();
        expect((await host.Try.all(ends).get({ clock })).map((end) => end - start)).to.eql([10, 20, 30]);

        const breaker = guest.circuitBreaker({ failures: 1 });
        await host.Try.failure(new Error("down")).pipe(breaker).run();
        expect(await rejection(host.Try.success(1).pipe(breaker).get())).to.be.instanceOf(host.CircuitOpenError);

        let loads = 0;
        const cached = guest.cache(() => host.Try.of(async () => ++loads));
        expect(await host.Try.all([cached("a"), cached("a")]).get()).to.eql([1, 1]);
      });

      it("cancels them, with their signal and their cleanup", async () => {
        const { step, seen } = hanging();
        const controller = new AbortController();
        const running = host.Try.from(step.recover(() => "recovered")).run({ signal: controller.signal });
        await seen.started;
        controller.abort("enough");
        expect((await running).cancelled).to.equal(true);
        expect([seen.signal.reason, seen.cleanups]).to.eql(["enough", 1]);
      });

      it("times them out, and sees their own timeouts", async () => {
        const { step, seen } = hanging();
        expect(await rejection(host.Try.from(step).timeout(1).get())).to.be.instanceOf(guest.TimeoutError);
        expect([seen.signal.aborted, seen.cleanups]).to.eql([true, 1]);
        const inner = host.Try.from(guest.Try.from(host.Try.sleep(60_000)).timeout(1));
        expect(await inner.recover(host.TimeoutError, () => "late").get()).to.equal("late");
      });

      it("knows their errors by instanceof, each as its own class only", async () => {
        const reply = (fetch) => guest.http.get("http://127.0.0.1/", { fetch }).json();
        const full = guest.bulkhead({ concurrency: 1, queue: 0 });
        const limiter = { consume: () => Promise.reject(new Error("down")) };
        const failing = {
          NoSuchElementException: guest.none(),
          ValidationError: guest.Try.validate([guest.left(1)]),
          TimeoutError: guest.Try.sleep(60_000).timeout(1),
          OverloadedError: guest.Try.all([1, 2].map(() => guest.Try.sleep(60_000).pipe(full))),
          LimiterUnavailableError: guest.Try.success().pipe(guest.sharedRateLimit({ limiter, key: "a" })),
          HttpError: reply(() => new Response("", { status: 500 })),
          DecodeError: reply(() => new Response("{")),
          NetworkError: reply(() => Promise.reject(new TypeError("fetch failed"))),
        };
        for (const [name, step] of Object.entries(failing)) {
          const error = await rejection(host.Try.from(step).get());
          expect(Object.keys(failing).filter((each) => error instanceof host[each])).to.eql([name]);
        }
      });
    });
  }
});
