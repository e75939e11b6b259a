import { expect } from "chai";
import sinon from "sinon";
import { bulkhead, Try } from "tryline";
import { ExplorationError, explore } from "tryline/testing";
import { rejection } from "../../support/helpers.js";

const io = (effect = () => {}) => Try.of(async () => effect());
const anything = () => {};

/** The error that exploring gives, once its token has been shown to give the same again. */
async function finding(scenario) {
  const error = await rejection(explore(scenario));
  expect(error).to.be.instanceOf(ExplorationError);
  const counted = sinon.spy(scenario);
  const again = await rejection(explore(counted, { replay: error.replay }));
  expect([again.message, again.replay, counted.callCount]).to.eql([error.message, error.replay, 1]);
  return error;
}

/** What `record` gives after each run. */
async function outcomes(make, options) {
  const seen = [];
  const { runs } = await explore(() => {
    const log = [];
    return { program: make(log), check: (settled) => void seen.push({ ...settled, log: log.join("") }) };
  }, options);
  expect(runs).to.equal(seen.length);
  return seen;
}

describe("explore", () => {
  describe("on planted bugs", () => {
    const locking = (release) => () => {
      let locked = false;
      const lock = () => (locked = true);
      const save = async () => {};
      const locks = Try.of(lock).flatMap(() => Try.of(save).named("saving"));
      return { program: locks[release](() => (locked = false)), check: () => expect(locked, "locked").to.equal(false) };
    };

    it("finds a lock released by andThen, and tells the schedule", async () => {
      const error = await finding(locking("andThen"));
      expect(error.cause.name).to.equal("AssertionError");
      expect(error.message.split("\n")).to.eql([
        "The check fails with AssertionError: locked: expected true to equal false",
        "   1. 0 ms: branch 1 calls Try.of(lock)",
        '   2. 0 ms: branch 1 calls Try.of(save) in "saving"',
        '   3. 0 ms: branch 1 waits for a promise in "saving"',
        "   4. 0 ms: the program is CANCELLED",
        "   5. 0 ms: the program ends, cancelled, with AbortError: This operation was aborted",
        'To run this schedule again, pass { replay: "seed0-cancel1" }',
      ]);
    });

    it("passes a lock released by andFinally", async () => {
      expect(await explore(locking("andFinally"))).to.eql({ runs: 5 });
    });

    // The second deposit starts late enough that the natural order hides the fault.
    const depositing = (guard) => () => {
      let balance = 0;
      const deposit = io(() => balance)
        .flatMap((read) => io(() => (balance = read + 1)))
        .pipe(guard());
      const late = Try.combine(io(), io(), io(), deposit, anything);
      return { program: Try.all([deposit, late]), check: ({ ok }) => !ok || balance === 2 };
    };

    it("finds a lost update that only another order shows", async () => {
      const racy = depositing(() => (chain) => chain);
      await explore(racy, { seeds: 0 });
      const error = await finding(racy);
      expect(error.replay).to.match(/^seed[1-9]\d*$/);
      expect(error.message).to.include("The check returns false").and.include("branch 2 goes on");
    });

    it("passes the update behind a bulkhead", async () => {
      expect((await explore(depositing(() => bulkhead({ concurrency: 1 })))).runs).to.be.above(200);
    });

    const charging = (compose) => () => {
      let charges = 0;
      const sendReceipt = async () => {};
      const charge = io(() => charges++);
      return { program: compose(charge, Try.of(sendReceipt)), check: () => expect(charges).to.be.at.most(1) };
    };

    it("finds a charge repeated by a retry", async () => {
      const error = await finding(charging((charge, receipt) => charge.flatMap(() => receipt).retry(3)));
      expect(error.replay).to.equal("seed0-fail2");
      expect(error.message).to.match(/Try.of\(sendReceipt\) MADE TO FAIL\n.* waits for \d+ ms\n.* timer fire/);
    });

    it("passes steps that are retried one by one", async () => {
      const mended = charging((charge, receipt) => charge.retry(3).flatMap(() => receipt.retry(3)));
      expect((await explore(mended)).runs).to.be.above(100);
    });

    const nesting = (order) => () => {
      const both = [bulkhead({ concurrency: 1 }), bulkhead({ concurrency: 1 })];
      const hold = (name, [outer, inner]) =>
        io()
          .flatMap(() => io().pipe(inner))
          .pipe(outer)
          .named(name);
      return { program: Try.all([hold("pay", both), hold("refund", order(both))]), check: anything };
    };

    it("finds a deadlock between two bulkheads, and says who waits", async () => {
      const { message } = await finding(nesting((both) => both.toReversed()));
      expect(message.split("\n")[0]).to.equal(
        'The program never finishes: no timer is set and nothing can run (branch 1 waits in "pay", branch 2 waits in "refund")',
      );
    });

    it("passes bulkheads that are taken in one order", async () => {
      expect((await explore(nesting((both) => both))).runs).to.be.above(5);
    });
  });

  it("cancels at each wait and fails each call, and tries no seeds where there is no choice", async () => {
    const seen = await outcomes((log) =>
      Try.forEach("ab", (letter) => Try.of(() => log.push(letter)).flatMap(() => Try.sleep(1000))),
    );
    expect(seen.map(({ ok, cancelled, log }) => `${ok ? "ok" : cancelled ? "cancelled" : "failed"} ${log}`)).to.eql([
      "ok ab",
      "cancelled a",
      "cancelled ab",
      "failed ",
      "failed a",
    ]);
  });

  it("cancels a promise both in flight and after its work is done", async () => {
    const seen = await outcomes((log) => Try.of(async ({ signal }) => (await null, signal.aborted || log.push("x"))));
    expect(seen.filter(({ cancelled }) => cancelled).map(({ log }) => log)).to.eql(["", "x"]);
  });

  const wakers = {
    promises: io,
    "timers that are due together": () => Try.sleep(5),
    resources: () => Try.using(async () => null, Try.success),
    rejections: () => Try.of(() => Promise.reject(1)).recover(anything),
  };
  for (const [name, waker] of Object.entries(wakers)) {
    it(`wakes ${name} in the natural order first, and then in every other`, async () => {
      const all = (log) => Try.all([..."abc"].map((letter) => waker().map(() => log.push(letter))));
      const orders = (await outcomes(all, { seeds: 40 })).map(({ log }) => log).filter((log) => log.length === 3);
      expect(orders[0]).to.equal("abc");
      expect([...new Set(orders)]).to.have.members(["abc", "acb", "bac", "bca", "cab", "cba"]);
    });
  }

  it("never reorders timers that are due at different times, nor times out a promise that has settled", async () => {
    const sleeps = (log) => [3, 1, 2].map((ms) => Try.sleep(ms).map(() => log.push(ms)));
    const seen = await outcomes((log) => Try.all([...sleeps(log), io().timeout(1), io()]));
    expect([...new Set(seen.filter(({ ok }) => ok).map(({ log }) => log))]).to.eql(["123"]);
    expect(seen.map(({ error }) => error?.name)).not.to.include("TimeoutError");
  });

  it("checks only after a resource that arrived late has been released", async () => {
    const use = (log) =>
      Try.using(
        async () => log.push("+"),
        io.bind(null, anything),
        () => Try.sleep(10).map(() => log.push("-")),
      );
    const seen = await outcomes(use);
    expect(seen.filter(({ cancelled }) => cancelled)).to.have.length.above(2);
    expect([...new Set(seen.map(({ log }) => log))]).to.eql(["+-"]);
  });

  it("notes a failure of cleanup that another outcome hides", async () => {
    const program = Try.failure("first").andFinally(() => Promise.reject(new Error("second")));
    const { message } = await finding(() => ({ program, check: () => false }));
    expect(message).to.include("cleanup fails with Error: second").and.include('the program fails with "first"');
  });

  it("gives the clock to an async setup and check, and injects no fault into them", async () => {
    const times = [];
    await explore(async (clock) => {
      await clock.advance(10);
      return {
        program: Try.of(anything).flatMap(() => Try.sleep(5)),
        check: () => Try.sleep(100).flatMap(() => io(() => times.push(clock.now()))),
      };
    });
    expect(times).to.eql([115, 110, 110]);
  });

  it("takes a rejection or a failing Try from the check as an objection", async () => {
    const cause = new Error("no");
    for (const check of [() => Promise.reject(cause), () => Try.failure(cause), async () => Try.failure(cause)]) {
      expect((await finding(() => ({ program: io(), check }))).cause).to.equal(cause);
    }
  });

  it("replays a run that is long enough to be paused", async () => {
    const count = (n) => (n === 0 ? io() : Try.success(n - 1).flatMap(count));
    const { replay } = await finding(() => ({
      program: Try.race([1, 2].map((id) => count(20_000).map(() => id))),
      check: ({ value }) => value !== 2,
    }));
    expect(await explore(() => ({ program: io(), check: anything }), { replay })).to.eql({ runs: 1 });
  });

  describe("on what never finishes", () => {
    const headline = async (scenario) => (await rejection(explore(scenario))).message.split("\n")[0];
    const spin = () => Try.success().flatMap(spin);

    it("reports an endless loop of steps", async () => {
      expect(await headline(() => ({ program: spin(), check: anything }))).to.include("after 1000000 steps");
    });

    it("reports endless retries, with the two ends of the schedule", async () => {
      const { message } = await finding(() => ({ program: Try.failure(1).retry(Infinity), check: anything }));
      expect(message).to.match(/^The program never finishes: it was still going after 10000 waits\n[^]*… \d+ more\n/);
      expect(message.split("\n")).to.have.length(103);
    });

    it("reports a program, a setup and a check that wait for ever, under all of sinon's fakes", async () => {
      sinon.useFakeTimers();
      const never = () => new Promise(anything);
      const program = Try.all([Try.of(never), ...Array(11).fill(Try.sleep(Infinity))]);
      expect(await headline(() => ({ program, check: anything }))).to.match(/^The program never .* 2 others\)$/);
      expect(await headline(never)).to.match(/^The scenario's setup never finishes/);
      expect(await headline(() => ({ program: io(), check: never }))).to.match(/^The check never finishes/);
    });

    it("waits for a short real timer", async () => {
      const seen = await outcomes(() => Try.of(() => new Promise((resolve) => setTimeout(resolve, 5, "late"))));
      expect(seen[0].value).to.equal("late");
    });
  });

  it("rejects bad arguments, and passes on a setup's own error", async () => {
    const good = () => ({ program: io(), check: anything });
    const cases = [
      [[], "scenario must be a function"],
      [[good, { seeds: Infinity }], "seeds must be a whole number of at least 0"],
      [
        [good, { replay: "seed1-fail0" }],
        'replay must be the replay token of an ExplorationError, but got "seed1-fail0"',
      ],
      [[anything], "the scenario's result must be { program, check }"],
      [[() => ({ program: Promise.resolve(), check: anything })], "program must be a step"],
      [[() => ({ program: io() })], "check must be a function"],
    ];
    for (const [args, text] of cases)
      expect((await rejection(explore(...args))).message).to.include(`explore: ${text}`);
    const own = new Error("own");
    expect(await rejection(explore(() => Promise.reject(own)))).to.equal(own);
  });
});
