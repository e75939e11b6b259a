import { inspect } from "node:util";
import { expect } from "chai";
import sinon from "sinon";
import { List, listFrom, NoSuchElementException, right } from "tryline";

// oracle.test.js covers what List shares with typescript-monads.

describe("List", () => {
  it("calls nothing until it is traversed, and pulls no more than it needs", () => {
    const double = sinon.spy((n) => n * 2);
    const list = List.integers().map(double).take(3);
    expect(list.take(0).concat(9).toArray()).to.eql([9]);
    expect(double.callCount).to.equal(0);
    expect(list.toArray()).to.eql([0, 2, 4]);
    expect(double.args).to.eql([[0], [1], [2]]);
  });

  it("ends after take even if no further item would ever pass the filter", () => {
    expect([
      ...List.integers()
        .filter((n) => n < 2)
        .take(2),
    ]).to.eql([0, 1]);
  });

  it("gives the same items at each traversal, also interleaved and from a one-shot iterator", () => {
    const list = List.from([1, 2, 3].values())
      .concat([4].values())
      .drop(1)
      .scan((sum, n) => sum + n, 0);
    expect(list.map((n) => [n, list.sum()]).toArray()).to.eql([
      [2, 16],
      [5, 16],
      [9, 16],
    ]);
  });

  it("throws again at the place where a one-shot iterator threw", () => {
    const list = List.from(
      (function* () {
        yield 1;
        throw new RangeError("cut");
      })(),
    );
    for (let round = 0; round < 2; round++) expect(() => list.toArray()).to.throw(RangeError, "cut");
    expect(list.headOrThrow()).to.equal(1);
  });

  it("closes a source that it leaves early", () => {
    const closed = sinon.spy();
    const list = new List(function* () {
      try {
        yield* [1, 2, 3];
      } finally {
        closed();
      }
    });
    expect([list.take(1).toArray(), list.headOrUndefined(), list.any((n) => n === 2)]).to.eql([[1], 1, true]);
    expect(closed.callCount).to.equal(3);
  });

  it("answers all and any on filtered and infinite lists", () => {
    expect(
      List.of(1, 2, 3)
        .filter((n) => n > 1)
        .all((n) => n > 1),
    ).to.equal(true);
    expect([List.of(1, 2).all((n) => n < 2), List.empty().all(() => false)]).to.eql([false, true]);
    expect([List.integers().all((n) => n < 5), List.integers().any((n) => n > 5)]).to.eql([false, true]);
  });

  it("takes a falsy first item as the head", () => {
    const list = List.integers();
    expect([list.headOr(9), list.headOrCompute(() => 9), list.headOrThrow()]).to.eql([0, 0, 0]);
    expect(() => listFrom().headOrThrow("no rows")).to.throw(NoSuchElementException, "no rows");
  });

  it("concatenates collections by their items, and strings and steps whole", () => {
    const list = List.of(1).concat(List.of(2), new Set([3]), "ab", right(4), List.integers());
    expect(list.take(6).toArray()).to.eql([1, 2, 3, "ab", right(4), 0]);
    expect(List.from("ab").toArray()).to.eql(["a", "b"]);
  });

  it("counts down with a negative step, sums only numbers and picks instances", () => {
    expect(List.range(5, 1, -2).toArray()).to.eql([5, 3, 1]);
    expect(List.of(1, "2", 3).sum()).to.equal(4);
    expect(List.of(1, new Date(0), {}).ofType(Date).toArray()).to.eql([new Date(0)]);
  });

  it("keeps prototype keys and falsy keys as plain data in a dictionary", () => {
    const items = ["__proto__", "constructor", 0, "", null].map((id) => ({ id }));
    const dictionary = List.from([...items, null]).toDictionary("id");
    expect(Object.keys(dictionary)).to.have.members(["__proto__", "constructor", "0", ""]);
    expect(Object.getPrototypeOf(dictionary)).to.equal(Object.prototype);
  });

  it("refuses to collect a list that is known to be infinite, and prints it without traversing", () => {
    const list = List.from(
      List.of(1)
        .concat(List.integers())
        .filter(() => false),
    );
    for (const method of ["toArray", "sum", "toDictionary", "toJSON"]) {
      expect(() => list[method]()).to.throw(RangeError, `List.${method}: the List is infinite`);
    }
    expect(inspect(list)).to.equal("List(…)");
    expect(list).not.to.eql(List.integers());
    expect(String(List.range(1, 1e15))).to.match(/^List\(1, 2, .* 20, …\)$/);
  });

  it("takes 50,000 chained operators with no stack", () => {
    let mapped = List.of(0);
    let joined = List.empty();
    for (let round = 0; round < 50_000; round++) {
      mapped = mapped.map((n) => n + 1);
      joined = joined.concat(1);
    }
    expect([mapped.sum(), joined.sum()]).to.eql([50_000, 50_000]);
  });

  it("names a bad argument", () => {
    expect(() => List.from(5)).to.throw(TypeError, "List.from: items must be iterable, but got 5");
    expect(() => List.range(0, 9, 0)).to.throw(RangeError, "step must be a finite number other than 0");
    expect(() => List.range(0, NaN)).to.throw(RangeError, "List.range: end");
    expect(() => List.of(1).take()).to.throw(TypeError, "List.take: count must be a number");
  });
});
