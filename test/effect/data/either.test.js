import { expect } from "chai";
import sinon from "sinon";
import { accumulate, Either, either, ensure, ensureContains, ensureExists, Left, left, Right, right } from "tryline";
import { isNotEmpty, separateEithers, tryE, zipOrAccumulate, zipOrBind } from "tryline";
import { rejection } from "../../support/helpers.js";

const never = () => expect.fail("the callback was called");
const raise = (error) => () => {
  throw error;
};

describe("Either", () => {
  it("is a Left or a Right of any value, undefined too", () => {
    expect(right(undefined)).to.be.instanceOf(Right).and.instanceOf(Either);
    expect(left(null)).to.be.instanceOf(Left);
    expect([right(undefined).isRight(), right(undefined).isLeft()]).to.eql([true, false]);
    expect([new Left(0).isRight(), new Left(0).isLeft(), new Left(0).val]).to.eql([false, true, 0]);
    expect(right(1).map(() => undefined)).to.eql(right(undefined));
  });

  for (const [method, taken, skipped, callback] of [
    ["map", right, left, (n) => n + 1],
    ["mapLeft", left, right, (n) => n + 1],
    ["flatMap", right, left, (n) => right(n + 1)],
    ["flatMapLeft", left, right, (n) => left(n + 1)],
  ]) {
    it(`${method} transforms its own side, at once or through a promise`, async () => {
      const spy = sinon.spy(callback);
      expect(taken(1)[method](spy)).to.eql(taken(2));
      expect(spy.args).to.eql([[1]]);
      const later = taken(1)[method]((n) => ({ then: (resolve) => resolve(callback(n)) }));
      expect(later).to.be.instanceOf(Promise);
      expect(await later).to.eql(taken(2));
    });

    it(`${method} gives the other side back as it is`, () => {
      const other = skipped(1);
      expect(other[method](async () => never())).to.equal(other);
    });

    it(`${method} lets throws and rejections through, and refuses a non-function on either side`, async () => {
      const error = new Error("boom");
      expect(() => taken(1)[method](raise(error))).to.throw(error);
      expect(await rejection(taken(1)[method](() => Promise.reject(error)))).to.equal(error);
      expect(() => skipped(1)[method](2)).to.throw(TypeError, `${method}: callback must be a function, but got 2`);
    });
  }

  it("crosses sides with flatMap, flatMapLeft and switch", () => {
    expect([right(1).flatMap(left), right(1).switch()]).to.eql([left(1), left(1)]);
    expect([left(1).flatMapLeft(right), left(1).switch()]).to.eql([right(1), right(1)]);
  });

  it("gives its value up through fold, merge, unwrap and the getters", () => {
    expect([right(1).fold(never, String), left(2).fold(String, never)]).to.eql(["1", "2"]);
    expect([right(1).merge(), left(2).merge(), right(3).unwrap().val]).to.eql([1, 2, 3]);
    expect([right(undefined).getOrDefault(9), left(2).getOrDefault(9)]).to.eql([undefined, 9]);
    expect([right(0).getOrNull(), left(2).getOrNull()]).to.eql([0, null]);
    expect([right(1).getOrElse(never), left(2).getOrElse(String)]).to.eql([1, "2"]);
    expect(() => left(2).getOrElse(raise(new RangeError()))).to.throw(RangeError);
  });

  it("shows onRight and onLeft their own side only, and chains on", () => {
    const seen = [];
    const see = (value) => seen.push(value);
    expect(right(1).onLeft(never).onRight(see)).to.eql(right(1));
    expect(left(2).onRight(never).onLeft(see)).to.eql(left(2));
    expect(seen).to.eql([1, 2]);
  });
});

describe("making an Either", () => {
  it("either takes exactly one side, where 0 and false count", () => {
    expect([either(0, null), either(undefined, false)]).to.eql([left(0), right(false)]);
    expect(() => either(1, 2)).to.throw(TypeError, "both");
    expect(() => either(null)).to.throw(TypeError, "requires a left or a right");
  });

  it("ensure picks a side by its condition, and refuses an async one", () => {
    const sides = { left: "no", right: "yes" };
    expect([ensure(() => true)(sides), ensure(() => false)(sides)]).to.eql([right("yes"), left("no")]);
    expect(() => ensure(async () => false)(sides)).to.throw(TypeError, "must be a boolean, but got [Promise]");
    expect(() => ensure(true)).to.throw(TypeError, "ensure: condition must be a function");
  });

  it("ensureExists refuses only null and undefined", () => {
    const checked = [0, "", false, null, undefined].map((value) => ensureExists(value, "none"));
    expect(checked).to.eql([right(0), right(""), right(false), left("none"), left("none")]);
  });

  it("ensureContains looks for the value, in a list that may be missing", () => {
    const checked = [[1, 0], [1], null, undefined].map((values) => ensureContains(values, 0, "absent"));
    expect(checked).to.eql([right(0), left("absent"), left("absent"), left("absent")]);
  });

  it("tryE gives a result as a Right, and exactly what was thrown as a Left", async () => {
    expect([tryE(() => 1), tryE(raise("text")), tryE(raise(undefined))]).to.eql([right(1), left("text"), left()]);
    expect(await tryE(async () => 1)).to.eql(right(1));
    expect(await tryE(() => Promise.reject("text"))).to.eql(left("text"));
    expect(() => tryE(Promise.resolve())).to.throw(TypeError, "tryE: callback must be a function");
  });
});

describe("combining Eithers", () => {
  const mixed = [right(1), left("a"), right(2), left("b")];

  it("keeps every Left in order, or only the first with zipOrBind", () => {
    expect([accumulate(mixed), zipOrAccumulate(...mixed)]).to.eql([left(["a", "b"]), left(["a", "b"])]);
    expect(zipOrBind(...mixed)).to.eql(left("a"));
    expect(zipOrBind(left(undefined), right(1))).to.eql(left(undefined));
    expect(separateEithers(mixed)).to.eql([
      ["a", "b"],
      [1, 2],
    ]);
  });

  it("gives all the values at any arity", () => {
    for (const length of [0, 1, 2, 50]) {
      const values = Array.from({ length }, (_, index) => index);
      const eithers = values.map(right);
      for (const all of [accumulate(eithers), zipOrAccumulate(...eithers), zipOrBind(...eithers)]) {
        expect(all).to.eql(right(values));
      }
    }
  });

  it("takes more items than a call can take arguments", () => {
    const many = Array.from({ length: 300_000 }, (_, index) => left(index));
    expect(accumulate(many).val).to.have.length(many.length);
  });

  it("skips an undefined after a zip's first two places, and nowhere else", () => {
    for (const zip of [zipOrBind, zipOrAccumulate]) {
      expect(zip(right(1), right(undefined), undefined, right(3), undefined)).to.eql(right([1, undefined, 3]));
      expect(() => zip(right(1), undefined)).to.throw(TypeError, "item 1 must be an Either");
      expect(() => zip(right(1), right(2), undefined, null)).to.throw(TypeError, "item 3 must be an Either");
    }
    expect(zipOrAccumulate(left("a"), right(1), undefined, left("b"))).to.eql(left(["a", "b"]));
    expect(() => accumulate([right(1), right(2), undefined])).to.throw(TypeError, "item 2 must be an Either");
  });

  it("tells whether an array has an item", () => {
    expect([[], [undefined], [1, 2]].map(isNotEmpty)).to.eql([false, true, true]);
    expect(() => isNotEmpty(null)).to.throw(TypeError, "isNotEmpty: items must be an array");
  });

  it("names what is not an Either", () => {
    expect(() => zipOrBind(right(1), null)).to.throw(TypeError, "zipOrBind: item 1 must be an Either, but got null");
    for (const bad of [undefined, {}, right(1)]) {
      expect(() => accumulate(bad)).to.throw(TypeError, "accumulate: eithers must be an array of Eithers");
    }
  });
});
