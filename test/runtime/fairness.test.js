import { expect } from "chai";
import sinon from "sinon";
import { cache, rateLimit, right, TimeoutError, Try } from "tryline";
import { pause } from "../../src/runtime/scheduler.js";
import { deferred, fakeTime, flush, script } from "../support/helpers.js";
import { after, begin } from "../support/steps.js";

const spin = (step) => step.flatMap(() => spin(step));
const count = (n) => (n > 0 ? Try.success(n - 1).flatMap(count) : Try.success("done"));
const endlessly = { [Symbol.iterator]: () => ({ next: () => ({ value: 1 }) }) };

const ENDLESS = {
  "sync steps": spin(Try.success()),
  "resolved promises": spin(Try.of(() => Promise.resolve())),
  "zero-delay retries": Try.failure("no").retry({ retries: Infinity, delay: 0 }),
  "a generator": Try.gen(function* () {
    for (;;) yield* right();
  }),
  "forEach items": Try.forEach(endlessly, right, { concurrency: Infinity }),
  "rate-limited calls": spin(Try.success().pipe(rateLimit({ limit: Infinity, per: 1 }))),
  races: spin(Try.race([right(), right()])),
};

describe("fairness", () => {
  for (const [kind, loop] of Object.entries(ENDLESS)) {
    it(`times out an endless loop of ${kind}, on real and on fake timers`, async () => {
      expect((await loop.timeout(20).run()).error).to.be.instanceOf(TimeoutError);
      const clock = sinon.useFakeTimers();
      const settled = loop.timeout(20).run();
      await clock.tickAsync(20);
      expect((await settled).error).to.be.instanceOf(TimeoutError);
    });
  }

  it("ends a long sync run with no tick under all of sinon's fakes", async () => {
    sinon.useFakeTimers();
    expect(await count(1_000_000).get()).to.equal("done");
  });

  it("does so too when the fakes came before the import, and lets the process exit", async () => {
    const output = await script(`
      import sinon from "sinon";
      const clock = sinon.useFakeTimers({ toNotFake: ["nextTick", "queueMicrotask"] });
      const { Try } = await import("tryline");
      const count = (n) => (n > 0 ? Try.success(n - 1).flatMap(count) : Try.success("done"));
      console.log(await count(2_000_000).get());`);
    expect(output).to.equal("done");
  });

  it("hands the event loop back within a few milliseconds, even of slow steps", async () => {
    const clock = sinon.useFakeTimers({ toFake: ["performance"] });
    const run = begin(spin(Try.of(() => void clock.tick(1))));
    const slices = [];
    for (let turn = 0; turn < 10; turn++) {
      const before = clock.now;
      await flush();
      slices.push(clock.now - before);
    }
    run.abort();
    await run;
    expect(Math.max(...slices)).to.be.within(4, 8);
  });

  it("lets many paused runs go on in one turn, if they are quick", async () => {
    const clock = sinon.useFakeTimers({ toFake: ["performance"] });
    const gate = deferred();
    const waited = count(100).flatMap(() => Try.of(() => gate));
    let ended = 0;
    await flush();
    const runs = Array.from({ length: 20 }, () =>
      waited
        .flatMap(() => count(200))
        .get()
        .then(() => ended++),
    );
    clock.tick(4);
    gate.resolve();
    for (let turn = 0; turn < 3; turn++) await flush();
    expect(ended).to.equal(20);
    await Promise.all(runs);
  });

  it("goes on with the parts of a run in the order that they were woken", async () => {
    const [clock, woken] = [fakeTime(), []];
    const run = Try.all([3, 1, 2].map((ms) => after(ms).map(() => woken.push(ms)))).get();
    clock.tick(3);
    await run;
    expect(woken).to.eql([1, 2, 3]);
  });

  it("lets a part whose wait ends at once keep its turn", () => {
    expect(Try.race([cache(right)("first"), right("second")]).getSync()).to.equal("first");
  });

  it("shares the turns evenly between long runs", async () => {
    const clock = sinon.useFakeTimers({ toFake: ["performance"] });
    const steps = [0, 0, 0];
    const runs = steps.map((_, id) => begin(spin(Try.of(() => (clock.tick(1), steps[id]++)))));
    for (let turn = 0; turn < 90; turn++) await flush();
    runs.forEach((run) => run.abort());
    await Promise.all(runs);
    expect(Math.max(...steps) - Math.min(...steps)).to.be.at.most(10);
  });

  it("does not pause a run that has been waiting, or a young one, for the time that passed", async () => {
    const clock = sinon.useFakeTimers({ toFake: ["performance"] });
    const [old, young] = [0, 1].map(() => ({ steps: -1 }));
    await flush();
    expect(pause(old)).to.equal(undefined);
    await flush();
    clock.tick(1000);
    expect(pause(old)).to.equal(undefined);
    clock.tick(4);
    expect(pause(young)).to.equal(undefined);
    const turn = pause(old);
    expect(turn).to.be.instanceOf(Promise);
    await turn;
  });

  it("reads the time rarely while steps are fast", async () => {
    const now = sinon.stub(performance, "now").returns(5);
    await count(10).get();
    expect(now.callCount).to.equal(0);
    await count(12_800).get();
    expect(now.callCount).to.be.within(90, 120);
    now.resetHistory();
    await count(12_800).timeout(60_000).get();
    expect(now.callCount).to.be.within(90, 120);
  });

  describe("with slow steps after quick ones", () => {
    /** How long slow steps went on under a timeout. Time passes only in them, and timers fire only between turns. */
    async function timeTaken(stepMs, build) {
      const clock = fakeTime();
      let time = 0;
      clock.performance.now = () => time;
      const slow = () =>
        Try.success()
          .map(() => void (time += stepMs))
          .flatMap(slow);
      await flush();
      let settled;
      void build(slow)
        .run()
        .then((result) => (settled = result));
      while (!settled) {
        clock.tick(time - clock.now);
        await flush();
      }
      expect(settled.error).to.be.instanceOf(TimeoutError);
      sinon.restore();
      return time;
    }

    const PLACES = {
      "inside the timeout": (quick, slow) => count(quick).flatMap(slow).timeout(100),
      "before the timeout": (quick, slow) => count(quick).flatMap(() => slow().timeout(100)),
      "under a later timeout": (quick, slow) =>
        count(quick)
          .flatMap(() => slow().timeout(100))
          .timeout(60_000),
      "in a sibling": (quick, slow) =>
        Try.all([
          Try.of(async () => {})
            .flatMap(slow)
            .timeout(100),
          count(quick),
        ]),
    };

    for (const [place, build] of Object.entries(PLACES)) {
      it(`overruns a deadline by at most two steps when the quick ones were ${place}`, async () => {
        for (let quick = 1_000; quick < 1_130; quick += 13) {
          for (const stepMs of [1, 5, 16, 50]) {
            const time = await timeTaken(stepMs, (slow) => build(quick, slow));
            expect(time, `${quick} quick steps, then ${stepMs} ms each`).to.be.within(100, 104 + 2 * stepMs);
          }
        }
      });
    }
  });

  const WALL_CLOCKS = {
    "steps back an hour": (step) => (step < 50 ? 3_600_000 : 0) + step,
    "runs backwards": (step) => -step,
    "stands still": () => 0,
  };

  for (const [fault, wallTime] of Object.entries(WALL_CLOCKS)) {
    it(`hands the event loop back as often when the wall clock ${fault}`, async () => {
      const clock = sinon.useFakeTimers({ toFake: ["performance"] });
      sinon.stub(Date, "now").callsFake(() => wallTime(clock.now));
      const run = begin(spin(Try.of(() => void clock.tick(1))));
      for (let turn = 0; turn < 20; turn++) await flush();
      run.abort();
      await run;
      expect(clock.now).to.be.within(80, 200);
    });
  }
});
