import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import {
  BehaviorSubject,
  EMPTY,
  map,
  mergeMap,
  Observable,
  of,
  range,
  Subject,
  take,
  takeUntil,
  throwError,
} from "rxjs";
import sinon from "sinon";
import { fail, left, maybe, none, NoSuchElementException, ok, TimeoutError, Try } from "tryline";
import { fromObservable, maybeToObservable, resultToObservable } from "tryline/rxjs";
import { toObservable, unwrapResultAsObservable } from "tryline/rxjs";
import { fakeTime, flush, rejection } from "../../support/helpers.js";

function watch(observable) {
  const events = [];
  const subscription = observable.subscribe({
    next: (value) => events.push(value),
    error: (error) => events.push({ error }),
    complete: () => events.push("complete"),
  });
  return { events, subscription };
}

describe("tryline/rxjs", () => {
  it("emits a Some and skips a None", () => {
    expect(watch(of(maybe(0), none(), maybe([1])).pipe(mergeMap(maybeToObservable))).events).to.eql([
      0,
      [1],
      "complete",
    ]);
  });

  it("emits an Ok and errors with a Fail", () => {
    expect(watch(resultToObservable(ok(1))).events).to.eql([1, "complete"]);
    expect(watch(of(ok(1), fail("why"), ok(2)).pipe(unwrapResultAsObservable())).events).to.eql([1, { error: "why" }]);
  });

  it("unwraps Results until the source ends, errors or gives something else", () => {
    const eventsOf = (source) => watch(source.pipe(unwrapResultAsObservable())).events;
    expect(eventsOf(of(ok(1), ok(2)))).to.eql([1, 2, "complete"]);
    expect(eventsOf(throwError(() => "lost"))).to.eql([{ error: "lost" }]);
    expect(eventsOf(of(1))[0].error).to.be.instanceOf(TypeError);
  });

  it("stops an endless synchronous source of Results at a Fail, and when the subscriber leaves", () => {
    const endless = range(0, Infinity).pipe(
      map((n) => (n < 2 ? ok(n) : fail(n))),
      unwrapResultAsObservable(),
    );
    expect(watch(endless).events).to.eql([0, 1, { error: 2 }]);
    const oks = range(0, Infinity).pipe(map(ok), unwrapResultAsObservable());
    expect(watch(oks.pipe(take(2))).events).to.eql([0, 1, "complete"]);
  });

  describe("toObservable", () => {
    it("runs afresh for each subscriber, and not before", async () => {
      let runs = 0;
      const observable = toObservable(Try.of(async () => ++runs));
      expect(runs).to.equal(0);
      const watched = [watch(observable), watch(observable)];
      await flush();
      expect(watched.map(({ events }) => events)).to.eql([
        [1, "complete"],
        [2, "complete"],
      ]);
    });

    it("errors with what get() would reject with", () => {
      expect(watch(toObservable(left("why"))).events).to.eql([{ error: "why" }]);
      const signal = AbortSignal.abort("stop");
      expect(watch(toObservable(Try.sleep(9), { signal })).events).to.eql([{ error: "stop" }]);
    });

    it("cancels the run on unsubscribe: the signal aborts, cleanup runs, and no timer is left", async () => {
      const clock = fakeTime();
      const [cleanup, later] = [sinon.spy(), sinon.spy()];
      let signal;
      const work = Try.of((context) => (signal = context.signal)).flatMap(() => Try.sleep(1_000));
      const { events, subscription } = watch(toObservable(work.map(later).andFinally(cleanup)));
      subscription.unsubscribe();
      await flush();
      expect([signal.aborted, cleanup.callCount, later.callCount, clock.countTimers()]).to.eql([true, 1, 0, 0]);
      expect(events).to.eql([]);
    });

    it("starts no further step when a step makes the subscriber leave", () => {
      const [stop, later] = [new Subject(), sinon.spy()];
      const { events } = watch(toObservable(Try.of(() => stop.next()).map(later)).pipe(takeUntil(stop)));
      expect([events, later.called]).to.eql([["complete"], false]);
    });

    it("does not abort the signal on success", async () => {
      const { events } = watch(toObservable(Try.of(async ({ signal }) => signal)));
      await flush();
      expect(events[0].aborted).to.equal(false);
    });
  });

  describe("fromObservable", () => {
    it("subscribes at each run, gives the first value and unsubscribes", async () => {
      const subject = new Subject();
      const first = fromObservable(subject);
      expect(subject.observed).to.equal(false);
      for (const value of [undefined, 1]) {
        const result = first.get();
        subject.next(value);
        expect(subject.observed).to.equal(false);
        expect(await result).to.equal(value);
      }
    });

    it("takes a synchronous value at once, even from an endless source", () => {
      expect(fromObservable(range(5, Infinity)).getSync()).to.equal(5);
      const subject = new BehaviorSubject(1);
      expect([fromObservable(subject).getSync(), subject.observed]).to.eql([1, false]);
    });

    it("fails with the Observable's error, or because it was empty", async () => {
      expect(await rejection(fromObservable(throwError(() => "why")).get())).to.equal("why");
      expect(
        await rejection(fromObservable({ subscribe: sinon.stub().throws(new RangeError()) }).get()),
      ).to.be.instanceOf(RangeError);
      expect(await rejection(fromObservable(EMPTY).get())).to.be.instanceOf(NoSuchElementException);
      const subject = new Subject();
      const result = rejection(fromObservable(subject).get());
      subject.complete();
      expect(await result).to.be.instanceOf(NoSuchElementException);
    });

    it("unsubscribes when it is cancelled", async () => {
      const clock = fakeTime();
      const subject = new Subject();
      const result = rejection(fromObservable(subject).timeout(50).get());
      expect(subject.observed).to.equal(true);
      await clock.tickAsync(50);
      expect(await result).to.be.instanceOf(TimeoutError);
      expect(subject.observed).to.equal(false);
    });

    it("reports a teardown that throws, and keeps the outcome", async () => {
      for (const ending of ["cancel", "value", "sync value"]) {
        const [controller, onSuppressed] = [new AbortController(), sinon.spy()];
        let emit;
        const source = new Observable((subscriber) => {
          emit = () => subscriber.next("value");
          if (ending === "sync value") emit();
          return () => expect.fail("teardown");
        });
        const result = fromObservable(source).get({ signal: controller.signal, onSuppressed }).catch(String);
        if (ending === "cancel") controller.abort("cancel");
        else emit();
        expect(await result).to.equal(ending.replace("sync ", ""));
        expect(onSuppressed.args.join(), ending).to.include("teardown");
      }
    });

    it("goes on in its own run's async context", async () => {
      const [storage, subject] = [new AsyncLocalStorage(), new Subject()];
      const result = storage.run("run", () =>
        fromObservable(subject)
          .map(() => storage.getStore())
          .get(),
      );
      storage.run("emitter", () => subject.next());
      expect(await result).to.equal("run");
      storage.disable();
    });
  });

  it("names a bad argument", () => {
    expect(() => toObservable(1)).to.throw(TypeError, "toObservable: step must be a step");
    expect(() => fromObservable([1])).to.throw(TypeError, "fromObservable: source must be an Observable");
  });
});
