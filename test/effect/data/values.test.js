import { inspect, isDeepStrictEqual } from "node:util";
import { equals, iterableEquality } from "@jest/expect-utils";
import { expect, util } from "chai";
import { fail, left, List, logger, maybe, none, ok, reader, right, state, tell } from "tryline";

describe("data types as values", () => {
  // Each row makes the same content in two ways, and differs from every other row.
  const rows = () => [
    [right(1), left(1).switch()],
    [right(2), right(1).map((n) => n + 1)],
    [right(undefined), right()],
    [right({ a: [1] }), right({ a: [1] })],
    [right({ a: [2] }), right({ a: [2] })],
    [right(right(1)), right(1).map(right)],
    [right(ok(1)), right(1).map(ok)],
    [left(1), right(1).switch()],
    [left(2), left(2)],
    [ok(1), maybe(1).toResult()],
    [ok(2), ok(2)],
    [ok(undefined), ok()],
    [fail(1), none().toResult(1)],
    [fail(2), fail(2)],
    [maybe(1), ok(1).maybeOk()],
    [maybe(2), maybe(2)],
    [maybe(null), none()],
    [logger(["a", "b"], 0), tell("a").flatMap(() => tell("b"))],
    [logger(["a"], 0), tell("a")],
    [logger(["a"], 1), logger.startWith("a", 1)],
    [List.of(1), List.integers().tail().take(1)],
    [List.of(1, 2), List.range(1, 2)],
    [List.of(2, 1), List.range(2, 1, -1)],
    [List.empty(), List.of(1).tail()],
    ...[state((s) => [s, 1]), state((s) => [s, 2]), reader(() => 1), reader(() => 2)].map((same) => [same, same]),
  ];

  const judges = {
    chai: (a, b) => util.eql(a, b),
    Jest: (a, b) => equals(a, b, [iterableEquality]),
    "node:assert": isDeepStrictEqual,
  };
  for (const [name, equal] of Object.entries(judges)) {
    it(`are equal under ${name} exactly when their contents are`, () => {
      const all = rows();
      for (const row of all) {
        for (const other of all) expect(equal(row[0], other[1]), `${row[0]} and ${other[1]}`).to.equal(row === other);
      }
    });
  }

  const forms = [
    [right(1), "Right(1)", { side: "right", val: 1 }],
    [left(right(null)), "Left(Right(null))", { side: "left", val: { side: "right", val: null } }],
    [ok(1), "Ok(1)", { ok: true, value: 1 }],
    [fail("why"), "Fail('why')", { ok: false, error: "why" }],
    [maybe(new Date(0)), "Some(1970-01-01T00:00:00.000Z)", { some: true, value: "1970-01-01T00:00:00.000Z" }],
    [none(), "None", { some: false }],
    [logger(["a"], 1), "Logger([ 'a' ], 1)", { logs: ["a"], value: 1 }],
    [List.of(1, { a: 2 }), "List(1, { a: 2 })", [1, { a: 2 }]],
    [state((s) => [s, s]), "State", "State"],
    [reader(String), "Reader", "Reader"],
  ];
  for (const [value, printed, json] of forms) {
    it(`print and serialise as ${printed}`, () => {
      expect(inspect(value)).to.equal(printed);
      expect(JSON.parse(JSON.stringify(value))).to.eql(json);
    });
  }

  it("become text without revealing an object's fields", () => {
    const texts = [right(1), left({ token: "secret" }), ok("a"), maybe(1), List.of(1, {})].map(String);
    expect(texts).to.eql(["Right(1)", "Left([Object])", 'Ok("a")', "Some(1)", "List(1, [Object])"]);
  });

  it("serialise a held Error with its message, even a cyclic one with a BigInt", () => {
    const error = Object.assign(new RangeError("boom"), { size: 1n });
    error.cause = error;
    for (const value of [
      left(error),
      left([error]),
      fail(error),
      ok(error),
      maybe(error),
      tell(error),
      List.of(error),
    ]) {
      expect(JSON.stringify(value)).to.include('"name":"RangeError","message":"boom"');
    }
  });
});
