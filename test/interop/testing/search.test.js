import { readFileSync } from "node:fs";
import { expect } from "chai";
import fc from "fast-check";
import sinon from "sinon";
import { bulkhead, Try } from "tryline";
import { ExplorationError, explore } from "tryline/testing";
import { rejection } from "../../support/helpers.js";

const io = (effect = () => {}) => Try.of(async () => effect());
const anything = () => {};
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const inTurn = (steps) => Try.forEach(steps, (step) => step, { concurrency: 1 });
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

/** Branches of the given lengths, which log their letter after each wait. */
const branches = (lengths, log) =>
  Try.all(lengths.map((length, index) => inTurn(times(length, () => io().map(() => log.push("abcdef"[index]))))));

/** The error that exploring gives, once its token has been shown to give the same again. */
async function finding(scenario, options = { faults: 2 }) {
  const error = await rejection(explore(scenario, options));
  expect(error).to.be.instanceOf(ExplorationError);
  let runs = 0;
  const again = await rejection(explore((clock) => (runs++, scenario(clock)), { replay: error.replay }));
  expect([again.message, again.replay, runs]).to.eql([error.message, error.replay, 1]);
  return error;
}

/** A message's lines, with each place in this file replaced by the comment at the end of its line. */
function linesOf({ message }) {
  const source = readFileSync(new URL(import.meta.url), "utf8").split("\n");
  const place = /test\/interop\/testing\/search\.test\.js:(\d+):\d+/g;
  return message.replace(place, (_, line) => source[line - 1].split("// ")[1]).split("\n");
}

describe("explore with faults", () => {
  describe("searches", () => {
    it("every interleaving once, after making the natural one twice", () =>
      fc.assert(
        fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 2 }), { minLength: 1, maxLength: 3 }), async (lengths) => {
          const orders = [];
          const scenario = () => {
            const log = [];
            return { program: branches(lengths, log), check: () => void orders.push(log.join("")) };
          };
          const steps = lengths.reduce((sum, length) => sum + length);
          const count = lengths.reduce((ways, length) => ways / factorial(length), factorial(steps));
          expect(await explore(scenario, { faults: 0 })).to.eql({ runs: count + 1, exhaustive: true });
          expect(new Set(orders).size).to.equal(count);
        }),
        { seed: 1, numRuns: 12 },
      ));

    it("every set of failures, the fewest first", async () => {
      const failures = [];
      const program = inTurn(times(4, () => Try.of(anything).either())).uncancellable();
      const check = ({ ok, value }) => void (ok && failures.push(value.map((each) => Number(each.isLeft()))));
      expect((await explore(() => ({ program, check }), { faults: 3 })).exhaustive).to.equal(true);
      const counts = failures.map((failed) => failed.filter(Boolean).length);
      expect(counts).to.eql(counts.toSorted());
      expect(new Set(failures.map(String)).size).to.equal(2 ** 4 - 1);
    });

    it("no more than maxRuns, and says whether that was all", async () => {
      const scenario = sinon.spy(() => ({ program: branches([2, 2], []), check: anything }));
      const { runs } = await explore(scenario, { faults: 1, maxRuns: Infinity });
      expect(await explore(scenario, { faults: 1, maxRuns: runs })).to.eql({ runs, exhaustive: true });
      for (const maxRuns of [1, 2, 3, 10, runs - 1]) {
        scenario.resetHistory();
        expect(await explore(scenario, { faults: 1, maxRuns })).to.eql({ runs: maxRuns, exhaustive: false });
        expect(scenario.callCount).to.equal(maxRuns);
      }
    });

    it("to the end when more faults are allowed than can happen", async () => {
      const scenario = () => ({ program: io(), check: anything });
      expect(await explore(scenario, { faults: 1e9 })).to.eql(await explore(scenario, { faults: 2 }));
    });

    it("with faults too when the orders are too many, and with no more than it may", async () => {
      const counts = new Set();
      const scenario = () => ({
        program: Try.all(times(4, () => inTurn(times(4, () => io().either())))),
        check: ({ ok, value }) => void (ok && counts.add(value.flat().filter((each) => each.isLeft()).length)),
      });
      expect(await explore(scenario, { faults: 2, maxRuns: 120 })).to.eql({ runs: 120, exhaustive: false });
      expect([...counts]).to.eql([0, 1, 2]);
    });

    it("timers in every order if they are due together, and never otherwise", async () => {
      const orders = new Set();
      const scenario = () => {
        const log = [];
        const program = Try.all([9, 5, 5, 1].map((ms, index) => Try.sleep(ms).map(() => log.push(index))));
        return { program, check: ({ ok }) => void (ok && orders.add(log.join(""))) };
      };
      await explore(scenario, { faults: 2 });
      expect([...orders]).to.eql(["3120", "3210"]);
    });

    it("fairly enough that a loop which polls for another branch ends", async () => {
      const scenario = () => {
        let isDone = false;
        const poll = () => io().flatMap(() => (isDone ? Try.success() : poll()));
        return { program: Try.all([poll(), io().map(() => (isDone = true))]), check: anything };
      };
      expect(await explore(scenario, { faults: 0, maxRuns: 12 })).to.eql({ runs: 12, exhaustive: false });
    });

    it("on while a real timer runs, though the wall clock jumps", async () => {
      const { now } = Date;
      let jumps = 0;
      sinon.stub(Date, "now").callsFake(() => now() + 3_600_000 * jumps++);
      const program = Try.of(() => new Promise((resolve) => setTimeout(resolve, 20)));
      expect((await explore(() => ({ program, check: anything }), { faults: 0 })).exhaustive).to.equal(true);
    });

    it("under all of sinon's fakes", async () => {
      sinon.useFakeTimers();
      const scenario = () => ({ program: io().timeout(5).retry(1), check: anything });
      expect((await explore(scenario, { faults: 1 })).exhaustive).to.equal(true);
    });
  });

  describe("tells a finding", () => {
    it("with the user's lines, and what to think about", async () => {
      const error = await finding(() => {
        let charges = 0;
        const pay = async () => ++charges;
        const charge = Try.of(pay); // charge
        const program = charge.retry({ jitter: false }); // retry
        return { program, check: () => expect(charges, "charges").to.be.below(2) };
      });
      expect(error.cause.name).to.equal("AssertionError");
      expect(linesOf(error)).to.eql([
        "The check fails with AssertionError: charges: expected 2 to be below 2",
        "It takes 1 fault:",
        "  - Try.of(pay) FAILS AFTER its work took effect (charge)",
        "A call that fails may have done its work. Is it safe to repeat, and does anything undo it?",
        "   1. 0 ms: branch 1 calls Try.of(pay), which FAILS AFTER its work took effect (charge)",
        "   2. 0 ms: branch 1 waits for 100 ms (retry)",
        "   3. 100 ms: branch 1 has its 100 ms timer fire (retry)",
        "   4. 100 ms: branch 1 calls Try.of(pay) (charge)",
        "   5. 100 ms: the program succeeds",
        `To run this schedule again, pass { replay: "${error.replay}" }`,
      ]);
    });

    it("with the caller of a helper that builds several steps", async () => {
      const call = (work) => Try.of(work); // helper
      const error = await finding(() => {
        let isSent = false;
        const load = call(anything); // load
        const send = call(() => (isSent = true)); // send
        return { program: inTurn([load, send]), check: ({ ok }) => ok || !isSent };
      });
      expect(linesOf(error)[2]).to.equal("  - Try.of FAILS AFTER its work took effect (helper, from send)");
    });

    it("with where a cancellation came, and where a deadlock waits", async () => {
      const cancelled = await finding(() => ({
        program: Try.sleep(5), // nap
        check: ({ ok }) => ok,
      }));
      expect(linesOf(cancelled)[2]).to.equal("  - the program is CANCELLED (nap)");

      const deadlocked = () => {
        const lock = bulkhead({ concurrency: 1 });
        const inner = Try.success().pipe(lock); // inner
        return { program: inner.pipe(lock), check: anything };
      };
      expect(linesOf(await rejection(explore(deadlocked, { faults: 1 }))).slice(0, 2)).to.eql([
        "The program never finishes: no timer is set and nothing can run (branch 1 waits (inner))",
        "It takes no fault and no switch of order.",
      ]);
    });

    it("that sampling made, shrunk to the fewest faults and switches", async () => {
      // The last branch must end before any other has taken a step. Too few runs are allowed to come to that in order.
      const scenario = () => {
        const log = [];
        const late = inTurn(times(6, () => io())).map(() => log.push("late"));
        const busy = inTurn(times(6, () => io().either())).map(() => log.push("busy"));
        const slow = inTurn(times(3, () => io().either())).map(() => log.push("busy"));
        return { program: Try.all([busy, slow, busy, slow, late]), check: () => log[0] !== "late" };
      };
      const { message } = await finding(scenario, { faults: 2, maxRuns: 20 });
      expect(message).to.match(/\nIt takes 1 switch of order:\n {2}- branch 5 OVERTAKES branch 1 /);
    });

    it("in which a user's text cannot pose as a line", async () => {
      const work = Object.defineProperty(() => {}, "name", { value: "a\nb" });
      const { message } = await finding(() => ({ program: Try.of(work).named("c\nd"), check: ({ ok }) => ok }));
      expect(message).to.include('calls Try.of(a\\nb), which FAILS BEFORE its work in "c\\nd"');
      expect(message).not.to.match(/^[bd]/m);
    });

    it("whose token still runs once the bug is mended", async () => {
      const { replay } = await finding(() => ({ program: branches([1, 1, 1], []), check: ({ ok }) => ok }));
      const mended = () => ({ program: Try.success(), check: anything });
      expect(await explore(mended, { replay })).to.eql({ runs: 1 });
      expect(await explore(mended, { replay, faults: 2 })).to.eql({ runs: 1, exhaustive: false });
      expect(await explore(mended, { replay: "seed3", faults: 2 })).to.eql({ runs: 1, exhaustive: false });
    });
  });

  describe("reports a scenario that behaves differently under one schedule", () => {
    const load = async () => {};
    const save = async () => {};
    const cases = {
      "one run came to Try.of(load), and another to Try.of(save)": (run) => ({
        program: Try.of(run === 1 ? load : save),
      }),
      "one run came to its end, and another to Try.of(load)": (run) => ({
        program: inTurn(times(run, () => Try.of(load))),
      }),
      "one run came to Try.of(save), and another to Try.of(load)": (run) => ({
        program: inTurn([io(), io(), Try.of(run < 6 ? save : load)]),
      }),
      "a run that went wrong went well when it was made again": (run) => ({ check: () => run !== 4 }),
      "a run that went well went wrong when it was made again": (run) => ({ check: () => run < 4 }),
    };
    for (const [difference, make] of Object.entries(cases)) {
      it(`where ${difference}`, async () => {
        let runs = 0;
        const error = await rejection(
          explore(() => ({ program: io(), check: anything, ...make(++runs) }), { faults: 1 }),
        );
        expect(error).to.be.instanceOf(ExplorationError);
        expect(error.message.split("\n")[0]).to.equal(
          `The scenario behaves differently under one schedule: ${difference}`,
        );
      });
    }
  });

  it("rejects bad options", async () => {
    const cases = [
      [{ faults: -1 }, "faults must be a whole number of at least 0, but got -1"],
      [{ faults: true }, "faults must be a whole number of at least 0, but got true"],
      [{ faults: 1, maxRuns: 0 }, "maxRuns must be a whole number of at least 1, but got 0"],
      [{ maxRuns: 5 }, "faults must be given with maxRuns"],
      [{ faults: 1, seeds: 5 }, "seeds must be left out with faults"],
      [{ replay: "path-1" }, 'replay must be the replay token of an ExplorationError, but got "path-1"'],
    ];
    for (const [options, text] of cases) {
      const error = await rejection(explore(() => ({ program: io(), check: anything }), options));
      expect(error.message).to.include(`explore: ${text}`);
    }
  });
});
