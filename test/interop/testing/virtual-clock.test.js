import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import fc from "fast-check";
import sinon from "sinon";
import { Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { exec, flush, SEED } from "../../support/helpers.js";

const HOUR = 3_600_000;
const count = (n) => (n === 0 ? Try.success(0) : Try.success(n - 1).flatMap(count));

async function backoffs(options) {
  const waits = [];
  await Try.failure(new Error("down"))
    .retry({ retries: 5, onRetry: (_error, _attempt, delay) => waits.push(delay) })
    .run({ clock: virtualClock(options) });
  return waits;
}

describe("virtualClock", () => {
  it("jumps through an hour of backoff", async () => {
    const clock = virtualClock();
    const work = sinon.stub().rejects(new Error("down"));
    await Try.of(work).retry({ retries: 120, delay: 30_000, jitter: false }).run({ clock });
    expect([work.callCount, clock.now(), clock.pending]).to.eql([121, HOUR, 0]);
  });

  it("gives the same jitter for a seed, and other jitter for another", async () => {
    expect(await backoffs()).to.eql(await backoffs({ seed: 0 }));
    expect(await backoffs({ seed: 7 })).to.eql(await backoffs({ seed: 7 }));
    expect(await backoffs({ seed: 7 })).not.to.eql(await backoffs({ seed: 8 }));
    (await backoffs()).forEach((wait, n) => expect(wait).to.be.within(50 * 2 ** n, 100 * 2 ** n));
  });

  it("fires timers by time and then by age, and never a cancelled one", () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(fc.nat(20), fc.nat(20)), { maxLength: 40, size: "max" }), async (pairs) => {
        const clock = virtualClock();
        const woken = [];
        const sleepers = pairs.map(([ms, limit], index) =>
          Try.sleep(ms)
            .peek(() => woken.push([clock.now(), index]))
            .timeout(limit + 0.5),
        );
        await Promise.all(sleepers.map((sleeper) => sleeper.run({ clock })));
        const due = pairs.flatMap(([ms, limit], index) => (ms <= limit ? [[ms, index]] : []));
        expect(woken).to.eql(due.sort(([a], [b]) => a - b));
        expect(clock.pending).to.equal(0);
      }),
      { seed: SEED },
    ));

  it("stands still while promises, an immediate or a long run of sync steps can go on", async () => {
    const clock = virtualClock();
    const promises = Try.of(async () => {
      for (let n = 0; n < 1000; n++) await null;
    });
    for (const work of [promises, Try.of(flush), count(100_000), Try.all([count(50_000), count(50_000)])]) {
      await work.timeout(1).get({ clock });
    }
    expect(clock.now()).to.equal(0);
  });

  it("hands the event loop back, so that a signal can end an endless loop", async () => {
    const controller = new AbortController();
    void flush().then(() => controller.abort());
    const settled = await count(Infinity).run({ clock: virtualClock(), signal: controller.signal });
    expect(settled.cancelled).to.equal(true);
  });

  it("times out a promise that never settles, and never ends an infinite sleep", async () => {
    const clock = virtualClock();
    const never = Try.race([Try.of(() => new Promise(() => {})), Try.sleep(Infinity)]);
    expect((await never.timeout(2 ** 40).run({ clock })).error.name).to.equal("TimeoutError");
    expect(clock.now()).to.equal(2 ** 40);
  });

  it("moves only by hand when manual", async () => {
    const clock = virtualClock({ manual: true });
    const ticks = [];
    const done = Try.forEach([1, 2, 3], (n) => Try.sleep(100).peek(async () => ticks.push(await n))).get({ clock });
    for (let turn = 0; turn < 5; turn++) await flush();
    await clock.advance(99);
    expect([ticks, clock.now(), clock.pending]).to.eql([[], 99, 1]);
    await clock.advance(101);
    for (let turn = 0; turn < 5; turn++) await flush();
    expect([ticks, clock.now()]).to.eql([[1, 2], 200]);
    await Promise.all([clock.advance(50), clock.advance(60), done]);
    expect([ticks, clock.now(), clock.pending]).to.eql([[1, 2, 3], 310, 0]);
  });

  it("stops at the time asked for, also when it is not manual", async () => {
    const clock = virtualClock();
    const done = Try.sleep(HOUR).get({ clock });
    await clock.advance(10);
    expect(clock.now()).to.equal(10);
    await done;
    expect(clock.now()).to.equal(HOUR);
  });

  it("leaves each run its own async context", async () => {
    const clock = virtualClock();
    const storage = new AsyncLocalStorage();
    const read = Try.sleep(5).map(() => storage.getStore());
    expect(await Promise.all([1, 2, 3].map((n) => storage.run(n, () => read.get({ clock }))))).to.eql([1, 2, 3]);
  });

  it("works under all of sinon's fakes", async () => {
    const fake = sinon.useFakeTimers();
    const clock = virtualClock();
    await count(50_000)
      .flatMap(() => Try.sleep(HOUR))
      .get({ clock });
    expect([clock.now(), fake.countTimers()]).to.eql([HOUR, 0]);
  });

  it("works when the fakes came before it was imported", async () => {
    const source = `
      const { default: sinon } = await import("sinon");
      sinon.useFakeTimers({ toFake: ["setTimeout", "setImmediate", "Date"] });
      const { Try } = await import("./src/index.ts");
      const clock = (await import("./src/interop/testing/index.ts")).virtualClock();
      await Try.sleep(${HOUR}).get({ clock });
      console.log(String(clock.now()));`;
    const { stdout, stderr } = await exec(process.execPath, ["--import=tsx", "--input-type=module", "-e", source], {
      env: { ...process.env, NODE_V8_COVERAGE: "" },
    });
    expect(stdout.trim(), stderr).to.equal(String(HOUR));
  });

  it("refuses bad arguments", () => {
    expect(() => virtualClock(1)).to.throw(TypeError, "virtualClock: options must be an object, but got 1");
    expect(() => virtualClock({ seed: 0.5 })).to.throw(RangeError, "seed must be a whole number, but got 0.5");
    expect(() => virtualClock({ manual: "yes" })).to.throw(TypeError, "manual must be a boolean");
    for (const ms of [-1, NaN, Infinity]) expect(() => virtualClock().advance(ms)).to.throw(RangeError, "advance: ms");
  });
});
