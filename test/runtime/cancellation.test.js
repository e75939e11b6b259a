import { EventEmitter, getEventListeners } from "node:events";
import { expect } from "chai";
import sinon from "sinon";
import { stream, TimeoutError, Try } from "tryline";
import { deferred, fakeTime, flush, rejection } from "../support/helpers.js";
import { after, begin, failAfter, finish, forever, watching } from "../support/steps.js";

const aborted = (signals) => signals.map((signal) => signal.aborted);

describe("cancellation", () => {
  it("starts nothing with a signal that has already aborted", async () => {
    const [work, signal] = [sinon.spy(), AbortSignal.abort("stop")];
    expect(await rejection(Try.of(work).get({ signal }))).to.equal("stop");
    expect(await rejection(Try.success(1).get({ signal }))).to.equal("stop");
    expect([work.called, getEventListeners(signal, "abort")]).to.eql([false, []]);
  });

  it("is not seen by handlers, and starts no further step", async () => {
    const [work, step] = [deferred(), sinon.spy()];
    const chain = Try.of(() => work)
      .onFailure(step)
      .mapFailure(step)
      .retry({ when: step })
      .recover(step)
      .either()
      .map(step);
    const run = begin(chain);
    work.resolve();
    run.abort("stop");
    const { cancelled, error } = await run;
    expect([cancelled, error.cause, step.called]).to.eql([true, "stop", false]);
  });

  it("takes hold when a step cancels its own run", async () => {
    for (const result of [1, deferred(), Promise.reject(new Error("dropped"))]) {
      void Promise.resolve(result).catch(() => {});
      const [controller, later] = [new AbortController(), sinon.spy()];
      const chain = Try.of(() => (controller.abort("self"), result))
        .timeout(60_000)
        .map(later);
      expect([await rejection(chain.get({ signal: controller.signal })), later.called]).to.eql(["self", false]);
    }
  });

  it("takes hold at once in a recursion over plain values", async () => {
    const controller = new AbortController();
    const seen = [];
    const count = (n) => {
      seen.push(n);
      if (n === 3) controller.abort("self");
      return Try.success(n + 1).flatMap(count);
    };
    expect([await rejection(count(0).get({ signal: controller.signal })), seen]).to.eql(["self", [0, 1, 2, 3]]);
  });

  it("wakes a run that has no signal and waits only for a promise", async () => {
    const cleanup = sinon.spy();
    const reading = stream([1], () => Try.of(deferred).andFinally(cleanup))[Symbol.asyncIterator]();
    const next = reading.next();
    await flush();
    await reading.return();
    expect([(await next).done, cleanup.callCount]).to.eql([true, 1]);
  });

  it("changes nothing after the run has ended", async () => {
    const signals = [];
    const run = begin(watching(signals, flush).timeout(60_000));
    expect((await run).ok).to.equal(true);
    run.abort();
    expect(aborted(signals)).to.eql([false]);
  });
});

describe("a step's signal", () => {
  it("is made only when it is read, once, and no timer comes with it", async () => {
    const [made, timers] = [sinon.spy(globalThis, "AbortController"), sinon.spy(globalThis, "setTimeout")];
    await Try.all([Try.of(flush).retry(), Try.of(() => 1)]).get();
    expect(made.callCount).to.equal(0);
    expect(await Try.of((context) => context.signal === context.signal).get()).to.equal(true);
    expect([made.callCount, timers.callCount]).to.eql([1, 0]);
  });

  it("aborts at once, with the reason, also during a later step", async () => {
    const signals = [];
    const fetched = Try.all([watching(signals), watching(signals).timeout(60_000).retry()]);
    const run = begin(fetched.flatMap(() => watching(signals, deferred)));
    run.abort("stop");
    expect(signals.map(({ reason }) => reason)).to.eql(["stop", "stop", "stop"]);
    await run;
  });

  it("stays live on a plain failure, and when another part is cancelled", async () => {
    const signals = [];
    await watching(signals)
      .flatMap(() => Try.race([forever, Try.failure("no")]))
      .run();
    expect(aborted(signals)).to.eql([false]);
  });

  it("keeps the first reason when its step is cancelled twice", async () => {
    const [clock, signals] = [fakeTime(), []];
    const slow = watching(signals).flatMap(() => after(10).uncancellable());
    const run = begin(slow.flatMap(() => forever).timeout(5));
    await clock.tickAsync(7);
    run.abort("second");
    await clock.tickAsync(3);
    expect((await run).error.cause).to.equal("second");
    expect(signals[0].reason).to.be.instanceOf(TimeoutError);
  });

  it("aborts when a timeout comes during a cleanup that then fails", async () => {
    const [clock, signals] = [fakeTime(), []];
    const chain = watching(signals).andFinally(() => failAfter(10, "cleanup"));
    const { error } = await finish(clock, chain.timeout(5), { onSuppressed() {} });
    expect(error).to.be.instanceOf(TimeoutError);
    expect(signals[0].reason).to.equal(error);
  });

  it("is right when it is first read late", async () => {
    const contexts = [];
    const keep = Try.of((context) => void contexts.push(context));
    const discarded = keep.filter(() => contexts.length > 1).retry({ delay: 0 });
    const run = begin(
      Try.all([discarded, keep.timeout(60_000), Try.success().andFinally(() => keep)]).flatMap(() => forever),
    );
    expect(aborted([contexts[0].signal, contexts[1].signal])).to.eql([true, false]);
    run.abort();
    await run;
    expect(aborted(contexts.map(({ signal }) => signal))).to.eql([true, true, true, false]);
  });

  it("aborts however many came after it, through a garbage collection", async () => {
    const [signals, listener] = [[], sinon.spy()];
    const listening = Try.of(({ signal }) => signal.addEventListener("abort", listener));
    const many = Try.forEach(Array(2000), () => watching(signals));
    const run = begin(many.flatMap(() => Try.forEach(Array(200), () => listening)).flatMap(() => forever));
    for (let turn = 0; turn < 100; turn++) await flush();
    globalThis.gc();
    run.abort();
    expect([aborted(signals), listener.callCount]).to.eql([Array(2000).fill(true), 200]);
    await run;
  });

  it("is let go once nobody holds it and many came after it, and the run can still be cancelled", async () => {
    const refs = [];
    const step = Try.of(({ signal }) => refs.push(new WeakRef(signal)));
    const run = begin(Try.forEach(Array(400), () => step).flatMap(() => forever));
    do await flush();
    while (refs.length < 400);
    globalThis.gc();
    const [oldest, latest] = [refs[0].deref(), refs.at(-1).deref()];
    run.abort();
    expect([(await run).cancelled, oldest, latest.aborted]).to.eql([true, undefined, true]);
  });
});

describe("a run's signal", () => {
  it("may be a polyfill that takes only functions as listeners", async () => {
    const events = new EventEmitter();
    const signal = { addEventListener: events.on.bind(events), removeEventListener: events.off.bind(events) };
    const runs = [forever.run({ signal }), forever.run({ signal })];
    events.emit("abort");
    expect((await Promise.all(runs)).map(({ cancelled }) => cancelled)).to.eql([true, true]);
    expect(events.listenerCount("abort")).to.equal(0);
  });

  it("has one listener for 200 runs at once, and none after them", async () => {
    const [controller, gate] = [new AbortController(), deferred()];
    const { signal } = controller;
    const start = (work) => Array.from({ length: 200 }, () => work.run({ signal }));
    const runs = start(Try.of(() => gate));
    expect(getEventListeners(signal, "abort")).to.have.length(1);
    gate.resolve();
    await Promise.all(runs);
    expect(getEventListeners(signal, "abort")).to.have.length(0);

    const waiting = start(forever);
    await Try.success(1).get({ signal });
    controller.abort();
    expect((await Promise.all(waiting)).every(({ cancelled }) => cancelled)).to.equal(true);
    expect(getEventListeners(signal, "abort")).to.have.length(0);
  });
});
