import { expect } from "chai";
import { EMPTY, from, map, Observable, of, Subject, switchMap, throwError } from "rxjs";
import sinon from "sinon";
import { fail, Maybe, maybe, maybeProps, maybeToPromise, none, ok, Result, some } from "tryline/monads";
import { observableToMaybe, observableToResult, promiseToMaybe, promiseToResult } from "tryline/monads";
import { tryPromiseToMaybe, tryPromiseToResult } from "tryline/monads";
import { rejection } from "../../support/helpers.js";

const boom = new Error("boom");
const raise = () => {
  throw boom;
};
const triple = (n) => n * 3;

describe("Maybe, as in typescript-monads 9.5", () => {
  it("applies a function on either side, the receiver's first", () => {
    expect([maybe(4).apply(maybe(triple)), maybe(triple).apply(maybe(4))]).to.eql([some(12), some(12)]);
    expect(maybe((f) => f(2)).apply(maybe(triple))).to.eql(some(6));
    expect([maybe(4).apply(maybe(() => null)), maybe(4).apply(none()), none().apply(maybe(triple))]).to.eql([
      none(),
      none(),
      none(),
    ]);
  });

  it("resolves a None to the fallback only with noneResolves", async () => {
    expect(await maybeToPromise("no", true, 7)(none())).to.equal(7);
    expect(await maybeToPromise("no", true, 7)(some(0))).to.equal(0);
    expect(await maybeToPromise("no", true)(none())).to.equal(undefined);
    expect(await rejection(maybeToPromise("no", false, 7)(none()))).to.equal("no");
    expect(await rejection(["a", "b"].map(maybeToPromise)[1](none()))).to.equal("b");
  });

  it("follows a dotted path", () => {
    const inputs = [{ a: { b: [0] } }, { a: { b: [] } }, { a: null }, {}, null];
    expect(inputs.map(maybeProps("a.b.0"))).to.eql([some(0), none(), none(), none(), none()]);
    expect(maybeProps("name.length")({ name: "" })).to.eql(some(0));
  });

  for (const [name, convert] of Object.entries({
    fromPromise: Maybe.fromPromise,
    promiseToMaybe,
    tryPromiseToMaybe: (promise) => tryPromiseToMaybe(() => promise),
    flatMapPromise: (promise) => some([promise]).flatMapPromise(([held]) => held),
  })) {
    it(`${name} gives None for a rejection or a nullish value`, async () => {
      const promises = [Promise.resolve(0), Promise.resolve(null), Promise.reject(boom)];
      expect(await Promise.all(promises.map(convert))).to.eql([some(0), none(), none()]);
    });
  }

  for (const [name, convert] of Object.entries({
    fromObservable: Maybe.fromObservable,
    observableToMaybe,
    flatMapObservable: (source) => some(source).flatMapObservable((held) => held),
  })) {
    it(`${name} gives the first value, or None`, async () => {
      const sources = [of(0, 1), of(null, 1), EMPTY, throwError(() => boom)];
      expect(await Promise.all(sources.map(convert))).to.eql([some(0), none(), none(), none()]);
    });
  }

  for (const method of ["flatMapPromise", "flatMapObservable", "flatMapMany"]) {
    it(`${method} skips its callback for a None, and takes a throw for one`, async () => {
      const callback = sinon.spy();
      expect([await none()[method](callback), await some(1)[method](raise)]).to.eql([none(), none()]);
      expect(callback.called).to.equal(false);
    });
  }

  it("gathers many promises, or gives None if one rejects", async () => {
    expect(await some(1).flatMapMany((n) => [Promise.resolve(n), Promise.resolve(null)])).to.eql(some([1, null]));
    expect(await some(1).flatMapMany(() => [])).to.eql(some([]));
    expect(await some(1).flatMapMany(() => [new Promise(() => {}), Promise.reject(boom)])).to.eql(none());
  });

  it("sequences and zips any number", () => {
    expect([[], [some(0), some("")], [some(1), none()]].map(Maybe.sequence)).to.eql([some([]), some([0, ""]), none()]);
    expect(Maybe.sequence(Array(200_000).fill(some(1))).valueOrThrow()).to.have.length(200_000);
    expect(some(1).zipWith(some(2), some(3), Array.of)).to.eql(some([1, 2, 3]));
    expect(some(1).zipWith(some(2), none(), raise)).to.eql(none());
    expect(none().zipWith(some(2), raise)).to.eql(none());
    expect(some(1).zipWith(some(2), () => null)).to.eql(none());
  });
});

describe("Result, as in typescript-monads 9.5", () => {
  for (const [name, convert] of Object.entries({
    fromPromise: Result.fromPromise,
    promiseToResult,
    flatMapPromise: (promise) => ok(promise).flatMapPromise((held) => held),
  })) {
    it(`${name} gives a rejection as it is`, async () => {
      const promises = [Promise.resolve(null), Promise.reject("text")];
      expect(await Promise.all(promises.map(convert))).to.eql([ok(null), fail("text")]);
    });
  }

  it("maps a rejection with tryPromiseToResult", async () => {
    expect(await tryPromiseToResult(Promise.resolve(1), raise)).to.eql(ok(1));
    expect(await tryPromiseToResult(Promise.reject(boom), (error) => error.message)).to.eql(fail("boom"));
  });

  for (const [name, convert] of Object.entries({
    fromObservable: Result.fromObservable,
    observableToResult,
    flatMapObservable: (source, ifEmpty) => ok(source).flatMapObservable((held) => held, ifEmpty),
  })) {
    it(`${name} gives the first value, the error, or ifEmpty`, async () => {
      const sources = [of(undefined, 1), throwError(() => boom), EMPTY];
      const results = await Promise.all(sources.map((source) => convert(source, "empty")));
      expect(results).to.eql([ok(undefined), fail(boom), fail("empty")]);
    });
  }

  for (const method of ["flatMapPromise", "flatMapObservable"]) {
    it(`${method} skips its callback for a Fail, and takes a throw for one`, async () => {
      expect([await fail("no")[method](raise), await ok(1)[method](raise)]).to.eql([fail("no"), fail(boom)]);
    });
  }

  it("sequences and zips to the first Fail", () => {
    for (const sequence of [Result.sequence, Result.all]) {
      const inputs = [[], [ok(1), ok(undefined)], [ok(1), fail(undefined), fail("b")]];
      expect(inputs.map(sequence)).to.eql([ok([]), ok([1, undefined]), fail(undefined)]);
    }
    expect(ok(1).zipWith(ok(2), Array.of)).to.eql(ok([1, 2]));
    expect([fail("a").zipWith(fail("b"), raise), ok(1).zipWith(fail("b"), raise)]).to.eql([fail("a"), fail("b")]);
  });

  it("goes on with a Maybe", () => {
    expect([ok(0), ok(null), fail("a")].map((each) => each.flatMapMaybe(maybe, "none"))).to.eql([
      ok(0),
      fail("none"),
      fail("a"),
    ]);
  });

  it("recovers only from a Fail", () => {
    expect([ok(1).recover(raise), ok(1).recoverWith(raise), ok(1).orElse(ok(2))]).to.eql([ok(1), ok(1), ok(1)]);
    const failed = fail(2);
    expect([failed.recover(triple), failed.recoverWith((n) => fail(-n)), failed.orElse(ok(3))]).to.eql([
      ok(6),
      fail(-2),
      ok(3),
    ]);
  });

  it("swaps its sides", () => {
    expect([ok(1).swap(), fail(1).swap()]).to.eql([fail(1), ok(1)]);
  });
});

describe("the first value of an Observable", () => {
  it("stops a synchronous source at once, through operators too", async () => {
    let pulled = 0;
    const many = from({
      *[Symbol.iterator]() {
        while (pulled < 1_000) yield ++pulled;
      },
    });
    expect(await Maybe.fromObservable(many)).to.eql(some(1));
    expect(await Maybe.fromObservable(of(0).pipe(switchMap(() => many.pipe(map(triple)))))).to.eql(some(6));
    expect(pulled).to.equal(2);
  });

  it("unsubscribes once, however and whenever the source ends", async () => {
    for (const ending of ["next", "error", "complete"]) {
      for (const when of [(end) => end(), queueMicrotask]) {
        const teardown = sinon.spy();
        await Maybe.fromObservable(new Observable((subscriber) => (when(() => subscriber[ending](1)), teardown)));
        expect(teardown.callCount).to.equal(1);
      }
    }
    const subject = new Subject();
    const first = Result.fromObservable(subject.pipe(map(triple)), "empty");
    subject.next(1);
    expect([subject.observed, await first]).to.eql([false, ok(3)]);
  });

  it("fails with a teardown's error, unless the source failed first", async () => {
    const source = (ending) => new Observable((subscriber) => (subscriber[ending]("own"), raise));
    expect(await Result.fromObservable(source("next"), "empty")).to.eql(fail(boom));
    expect(await Result.fromObservable(source("error"), "empty")).to.eql(fail("own"));
  });

  it("takes anything that has subscribe", async () => {
    const unsubscribe = sinon.spy();
    const source = { subscribe: (observer) => (observer.next(1), observer.next(2), { unsubscribe }) };
    expect([await Maybe.fromObservable(source), unsubscribe.callCount]).to.eql([some(1), 1]);
    expect(await Result.fromObservable({ subscribe: raise }, "empty")).to.eql(fail(boom));
  });
});

describe("a bad argument to a Maybe or a Result", () => {
  it("throws at once, and is not taken for a None or a Fail", () => {
    for (const [call, message] of [
      [() => Maybe.fromPromise(async () => 1), "Maybe.fromPromise: promise must be a promise"],
      [() => tryPromiseToResult(async () => 1, String), "tryPromiseToResult: promise must be a promise"],
      [() => tryPromiseToResult(Promise.resolve()), "tryPromiseToResult: mapError must be a function"],
      [() => tryPromiseToMaybe(Promise.resolve()), "tryPromiseToMaybe: callback must be a function"],
      [() => Result.fromObservable([1]), "Result.fromObservable: source must be an Observable"],
      [() => Maybe.sequence([some(1), ok(1)]), "Maybe.sequence: item 1 must be a Maybe"],
      [() => Result.all([fail(1), undefined]), "Result.all: item 1 must be a Result"],
      [() => Result.sequence(ok(1)), "Result.sequence: results must be an array"],
      [() => some(1).zipWith(some(2)), "Maybe.zipWith: callback must be a function"],
      [() => none().flatMapObservable(), "Maybe.flatMapObservable: callback must be a function"],
      [() => ok(1).flatMapMaybe(ok), "flatMapMaybe: the callback's result must be a Maybe"],
      [() => fail(1).recoverWith(triple), "Result.recoverWith: the callback's result must be a Result"],
      [() => ok(1).orElse(2), "orElse: other must be a Result"],
      [() => maybeProps(["a"]), "maybeProps: path must be a string"],
    ]) {
      expect(call).to.throw(TypeError, message);
    }
  });

  it("rejects when a callback gives the wrong thing", async () => {
    expect((await rejection(some(1).flatMapMany(triple))).message).to.contain("must be an array of promises");
    expect((await rejection(ok(1).flatMapObservable(triple))).message).to.contain("result must be an Observable");
  });
});
