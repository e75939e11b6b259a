import { expect } from "chai";
import { alongside, batched, bulkhead, cache, fromCallback, hedge, repeat, retryBudget } from "tryline";
import { adaptiveLimit, perKey, saga, transaction, Try, undoWith } from "tryline";
import { endings } from "./endings.js";
import { holdsWithFaults, io, meter } from "./fakes.js";

/** A database whose log has each transaction's `begin`, `commit` and `rollback`. */
function database() {
  const logs = [];
  const within = (use) =>
    transaction(async () => logs[logs.push(["begin"]) - 1], use, {
      commit: async (log) => log.push("commit"),
      rollback: async (log) => log.push("rollback"),
    });
  return { within, ends: () => logs.map((log) => log.slice(1).join()) };
}

describe("the library's operators, with two faults:", () => {
  it("race, any, all and forEach end only after their losers' cleanup", async () => {
    const combinators = [Try.race, Try.any, Try.all, (steps) => Try.forEach(steps, (step) => step, { concurrency: 2 })];
    for (const combine of combinators) {
      await holdsWithFaults(() => {
        const { seen, work } = meter();
        let cleaning = 0;
        const branch = Try.success()
          .map(() => cleaning++)
          .flatMap(() => work().andFinally(() => io.andFinally(() => cleaning--)));
        let atEnd;
        return {
          program: combine([branch, branch.timeout(5), branch]).andFinally(() => (atEnd = cleaning)),
          check: () => expect([seen.now, atEnd]).to.eql([0, 0]),
        };
      });
    }
  });

  it("Try.awaited has ended before the run does", () =>
    holdsWithFaults((clock) => {
      let running = 0;
      let atEnd;
      const work = Try.awaited(async () => {
        running++;
        await Try.sleep(5).run({ clock });
        running--;
      });
      return {
        program: Try.all([work.timeout(5).retry(1), io]).andFinally(() => (atEnd = running)),
        check: () => atEnd === 0,
      };
    }));

  it("a transaction ends at most once, and a commit is not told as a timeout", () =>
    holdsWithFaults(() => {
      const { within, ends } = database();
      return {
        program: within(() => io)
          .map(() => "done")
          .timeout(10),
        check({ ok, error }) {
          for (const end of ends()) expect(end).to.be.oneOf(["commit", "rollback", ""]);
          // Only a commit that fails before its work leaves no trace.
          if (ends()[0] === "" && error.name !== "AbortError") expect(error.message).to.include("commit fail before");
          if (ok) expect(ends()).to.eql(["commit"]);
          else if (error.name === "TimeoutError") expect(ends()).not.to.include("commit");
        },
      };
    }));

  it("a transaction that is retried for its timeouts commits once", () =>
    holdsWithFaults(() => {
      const { within, ends } = database();
      const attempt = within(() => io)
        .flatMap(() => io)
        .timeout(10);
      const program = attempt.recoverWith((error) =>
        error.name === "TimeoutError" ? Try.failure(error) : Try.success(),
      );
      return { program: program.retry(2), check: () => ends().filter((end) => end === "commit").length <= 1 };
    }));

  it("a saga undoes each step that succeeded, once and newest first, or none", () =>
    holdsWithFaults(() => {
      const [done, undone] = [[], []];
      const step = (name) => io.map(() => done.push(name)).pipe(undoWith(() => (undone.push(name), io)));
      const inner = Try.all([step("b"), step("c")]).pipe(saga);
      const program = step("a")
        .flatMap(() => inner)
        .flatMap(() => step("d"))
        .pipe(saga);
      return { program, check: ({ ok }) => expect(undone).to.eql(ok ? [] : done.toReversed()) };
    }));

  it("a saga under a deadline is undone exactly when its caller hears of a failure", () =>
    holdsWithFaults(() => {
      let held = 0;
      const step = io.map(() => held++).pipe(undoWith(() => held--));
      const program = step
        .flatMap(() => step)
        .pipe(saga)
        .timeout(10);
      return { program, check: ({ ok }) => held === (ok ? 2 : 0) };
    }));

  it("fromCallback cleans up once for each listener", () =>
    holdsWithFaults(() => {
      let listeners = 0;
      const event = fromCallback((resolve) => {
        listeners++;
        queueMicrotask(resolve);
        return () => listeners--;
      });
      return { program: Try.all([event.timeout(5).retry(1), event]), check: () => listeners === 0 };
    }));

  it("alongside and repeat stop with the chain, and leave no timer", () =>
    holdsWithFaults((clock) => {
      const { seen, work } = meter();
      let rounds = 0;
      const poll = io.map(() => ++rounds).pipe(repeat({ every: 5, until: (round) => round === 3 }));
      return {
        program: poll.pipe(alongside(work().pipe(repeat({ every: 5 })))),
        check: ({ ok, value }) => expect([seen.now, clock.pending, ok ? value : 3]).to.eql([0, 0, 3]),
      };
    }));

  it("hedge and retry spend no more than their budget, and leave no attempt running", () =>
    holdsWithFaults(() => {
      const { seen, work } = meter();
      const budget = retryBudget({ ratio: 0, reserve: 2 });
      const call = work("value", Try.sleep(10))
        .pipe(hedge({ after: 5, attempts: 3, budget }))
        .retry({ retries: 2, delay: 5, budget });
      return {
        program: Try.allSettled([call, call]),
        check: () => expect([seen.now, seen.started.length <= 4, budget.stats.granted <= 2]).to.eql([0, true, true]),
      };
    }));

  it("batched gives each caller its own value, keeps its size, and serves later callers", () =>
    holdsWithFaults(() => {
      const { seen, work } = meter();
      const batches = [];
      const double = batched((keys) => (batches.push(keys), work(keys.map((key) => 2 * key))), { size: 2 });
      const ask = (key) => double(key).peek((value) => value === 2 * key || batches.push(["wrong", "wrong"]));
      return {
        program: Try.allSettled([ask(1).timeout(5), io.flatMap(() => ask(1)), io.flatMap(() => ask(2)), ask(3)]),
        check() {
          for (const keys of batches) expect(new Set(keys).size).to.equal(keys.length).and.be.within(1, 2);
          expect(seen.now).to.equal(0);
          return double(4).map((value) => value === 8);
        },
      };
    }));

  it("batched is tried with callers from two promises in one batch, and in two", async () => {
    const seen = await endings(({ note }) => {
      const load = batched((keys) => (note(keys.toSorted().join("+"))(), Try.success(keys)));
      return Try.all([1, 2].map((key) => io.flatMap(() => load(key))));
    }, 0);
    expect(seen).to.have.members(["1+2, ok", "1, 2, ok", "2, 1, ok"]);
  });

  it("a cache gives no value past its stale time, or from before an invalidation", () =>
    holdsWithFaults((clock) => {
      const { seen, work } = meter();
      let version = 0;
      const wrong = [];
      const read = cache(() => work(version).map((loaded) => ({ loaded, at: clock.now() })), {
        ttl: 10,
        staleWhileRevalidate: 10,
        staleIfError: 20,
      });
      const readAt = (ms) =>
        Try.sleep(ms).flatMap(() => {
          const least = version;
          return read().peek(({ loaded, at }) => (loaded < least || clock.now() - at >= 30) && wrong.push(ms));
        });
      const update = Try.sleep(15).map(() => read.invalidate(void version++));
      return {
        program: Try.allSettled([readAt(0), readAt(15), update, readAt(15), readAt(40), readAt(80)]),
        check: () => expect([wrong, seen.now, read.stats.active]).to.eql([[], 0, 0]),
      };
    }));

  it("a bulkhead that counts abandoned promises has all its places back in the end", () =>
    holdsWithFaults((clock) => {
      let [running, most] = [0, 0];
      const limit = bulkhead({ concurrency: 1, countAbandoned: true });
      const call = Try.of(async () => {
        most = Math.max(most, ++running);
        await Try.sleep(5).run({ clock });
        running--;
      }).pipe(limit);
      return {
        program: Try.allSettled([call.timeout(3), call.timeout(5), call]),
        check: () => call.timeout(6).map(() => most === 1),
      };
    }));

  it("adaptiveLimit keeps its most, loses no place, and leaves no timer", () =>
    holdsWithFaults((clock) => {
      const { seen, work } = meter();
      const limit = adaptiveLimit({ max: 2, queue: 2 });
      const call = work("value", Try.sleep(50)).pipe(limit);
      return {
        program: Try.allSettled([call, call.timeout(50), call.timeout(50), call.retry(1), call]),
        check() {
          expect([seen.now, seen.most <= 2, clock.pending]).to.eql([0, true, 0]);
          expect(limit.stats).to.include({ active: 0, queued: 0 });
          return call.timeout(51);
        },
      };
    }));

  it("perKey forgets no lock that is held", () =>
    holdsWithFaults(() => {
      const meters = { a: meter(), b: meter() };
      const lockFor = perKey(() => bulkhead({ concurrency: 1 }), { max: 1 });
      const call = (key) => {
        const locked = meters[key].work().pipe(lockFor(key));
        return io.flatMap(() => locked);
      };
      return {
        program: Try.allSettled([call("a"), call("b").timeout(5), call("a").retry(1), call("b")]),
        check: () => Object.values(meters).every(({ seen }) => seen.most <= 1 && seen.now === 0),
      };
    }));
});
