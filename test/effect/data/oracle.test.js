import { createRequire } from "node:module";
import { expect } from "chai";
import fc from "fast-check";
import * as ours from "tryline";
import * as ourRxjs from "tryline/rxjs";
import { SEED } from "../../support/helpers.js";

// Each property runs one program on both libraries. docs/migrating.md lists the inputs on which they differ on purpose.
const original = createRequire(import.meta.url)("typescript-monads/index.cjs.js");

const value = fc.oneof(fc.integer(), fc.constantFrom(0, "", false, "text", null, undefined), fc.array(fc.nat(9)));
const present = value.filter((each) => each != null);

function attempt(work) {
  try {
    return { value: work() };
  } catch (error) {
    return { threw: error instanceof Error };
  }
}

/** Builds a value, takes it through random operations, and compares all that can be observed after each. */
function agree(seed, make, operand, operations, observe) {
  const program = fc.array(fc.tuple(fc.constantFrom(...Object.keys(operations)), operand), { maxLength: 6 });
  const trace = (library, start, steps) => {
    const seen = [];
    const see = (...args) => void seen.push(args);
    let subject = make(library, start);
    seen.push(observe(subject, see));
    for (const [name, argument] of steps) {
      subject = operations[name](subject, argument, library, see);
      seen.push(observe(subject, see));
    }
    return seen;
  };
  const property = fc.property(seed, program, (start, steps) => {
    expect(trace(ours, start, steps)).to.eql(trace(original, start, steps));
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
}

describe("against typescript-monads 8.9", () => {
  it("has every export, static method and method", () => {
    const missing = Object.entries(original).flatMap(([name, theirs]) => {
      const mine = ours[name] ?? ourRxjs[name];
      if (!mine) return [name];
      const members = (own, target) => Object.getOwnPropertyNames(own).filter((key) => !(key in target));
      return mine.prototype ? [...members(theirs, mine), ...members(theirs.prototype, mine.prototype)] : [];
    });
    const privateThere = ["exists", "bothExist", "neitherExist", "flattenArgs", "generator", "arguments", "caller"];
    // StatePair is a type here, as State.run gives a plain object.
    expect(missing.filter((name) => !privateThere.includes(name))).to.eql(["StatePair"]);
  });

  it("Maybe agrees", () => {
    agree(
      value,
      (library, start) => library.maybe(start),
      value,
      {
        of: (m, x) => m.of(x),
        some: (_, x, { some }) => some(x),
        statics: (_, x, { Maybe }) => (x ? Maybe.some(x) : Maybe.none()),
        map: (m, x) => m.map((held) => x && [held]),
        mapTo: (m, x) => m.mapTo(x),
        flatMap: (m, x, { maybe, none }) => m.flatMap((held) => (x ? maybe(held) : none())),
        flatMapAuto: (m, x) => m.flatMapAuto(() => x),
        project: (m) => m.project((held) => held.length),
        filter: (m, x) => m.filter(() => Boolean(x)),
        applied: (m, _, { maybe }) => maybe((held) => [held]).apply(m),
        apply: (m, x, { maybe }) => m.apply(maybe(x)),
        tapThru: (m, _, __, see) => m.tapThru({ some: see }).tapThru({ none: see }).tapThruSome(see).tapThruNone(see),
      },
      (m, see) => [
        [m.isSome(), m.isNone(), m.valueOr(7), m.valueOrNull(), m.valueOrUndefined(), m.valueOrCompute(() => 8)],
        [m.toArray(), m.match({ some: (held) => [held], none: () => "none" })],
        [m.tap({ some: see, none: see }), m.tapSome(see), m.tapNone(see)],
        [attempt(() => m.valueOrThrow()), attempt(() => m.valueOrThrowErr()), m.toResult("no").unwrapOr("failed")],
      ],
    );
  });

  it("Result agrees", () => {
    agree(
      fc.tuple(fc.boolean(), value),
      (library, [holds, held]) => library.result(() => holds, held, held),
      value,
      {
        statics: (_, x, { Result }) => (x ? Result.ok(x) : Result.fail(x)),
        catchResult: (r, x, { catchResult }) =>
          catchResult(
            () => r.unwrap(),
            () => x,
          ),
        map: (r, x) => r.map((held) => x && [held]),
        mapFail: (r, x) => r.mapFail((held) => x && [held]),
        flatMap: (r, x, { ok, fail }) => r.flatMap((held) => (x ? ok(held) : fail(held))),
        toFailWhenOk: (r) => r.toFailWhenOk((held) => [held]),
        toFailWhenOkFrom: (r, x) => r.toFailWhenOkFrom(x),
        tapThru: (r, _, __, see) => r.tapThru({ ok: see }).tapThru({ fail: see }).tapOkThru(see).tapFailThru(see),
      },
      (r, see) => [
        [r.isOk(), r.isFail(), r.unwrapOr(7), attempt(() => r.unwrap()), attempt(() => r.unwrapFail())],
        [r.maybeOk().valueOrNull(), r.maybeFail().valueOrNull(), r.match({ ok: (held) => [held], fail: String })],
        [r.tap({ ok: see, fail: see }), r.tapOk(see), r.tapFail(see)],
      ],
    );
  });

  it("Either agrees", () => {
    agree(
      fc.tuple(fc.boolean(), present),
      ({ either }, [isRight, held]) => (isRight ? either(null, held) : either(held)),
      present,
      {
        map: (e, x) => e.map((held) => [held, x]),
        flatMap: (e, x, { either }) => e.flatMap((held) => (x ? either(undefined, held) : either(x))),
      },
      (e, see) => [
        [e.isLeft(), e.isRight(), e.match({ left: String, right: (held) => [held] })],
        [e.tap({ left: see }), e.tap({ right: see })],
      ],
    );
  });

  it("Reader agrees", () => {
    agree(
      fc.integer(),
      ({ reader }, start) => reader((env) => env + start),
      fc.integer(),
      {
        of: (r, x) => r.of((env) => env - x),
        map: (r, x) => r.map((held) => [held, x]),
        flatMap: (r, x, { reader }) => r.flatMap((held) => reader((env) => [held, env]).map((all) => [all, x])),
      },
      (r) => [r.run(1), r.run(2)],
    );
  });

  it("State agrees, flatMap aside", () => {
    agree(
      fc.integer(),
      ({ State }, start) => new State((n) => [n + start, n]),
      fc.integer(),
      {
        of: (s, x) => s.of((n) => [x, n]),
        map: (s, x) => s.map(({ state, value }) => [state + x, [value, state]]),
      },
      (s) => ({ ...s.run(1) }),
    );
  });

  it("Logger agrees", () => {
    agree(
      fc.array(fc.string()),
      ({ Logger }, logs) => new Logger(logs, 1),
      fc.string(),
      {
        of: (l, x) => l.of(x),
        tell: (l, x, { Logger }) => l.flatMap(() => Logger.tell(x)),
        startWith: (l, x, { Logger }) => Logger.startWith(x, 2).flatMap(() => l),
        flatMap: (l, x, { Logger }) => l.flatMap((held) => Logger.logger([x, x], [held])),
        flatMapPair: (l, x) => l.flatMapPair((held) => [x, [held]]),
      },
      (l) => l.runUsing((written) => written),
    );
  });

  it("List agrees, on a first traversal", () => {
    const operations = {
      map: (list, x) => list.map((n) => n + x),
      filter: (list, x) => list.filter((n) => n % 3 !== x % 3),
      where: (list, x) => list.where((n) => n > x),
      take: (list, x) => list.take(x),
      drop: (list, x) => list.drop(x),
      tail: (list) => list.tail(),
      scan: (list, x) => list.scan((sum, n) => sum + n, x),
      concat: (list, x) => list.concat(x + 1, [7, 8]),
    };
    const endings = [
      (list) => list.toArray(),
      (list) => [...list.toIterable()],
      (list) => list.sum(),
      (list) => list.toDictionary(),
      (list) => list.map((id) => ({ id })).toDictionary("id"),
      (list) => list.headOr(-1),
      (list) => list.headOrUndefined(),
      (list) => attempt(() => list.headOrThrow()),
      (list) => list.some((n) => n > 9),
      (list) => list.reduce((all, n, index) => [all, n, index], []),
    ];
    const starts = [
      ({ listOf }, items) => listOf(...items),
      ({ listFrom }, items) => listFrom(new Set(items)),
      ({ List }, items) => List.range(1, items.length * 3, 2),
      ({ List }, items) => List.integers().tail().take(items.length),
    ];
    const steps = fc.array(fc.tuple(fc.constantFrom(...Object.values(operations)), fc.nat(6)), { maxLength: 6 });
    const items = fc.array(fc.integer({ min: 1, max: 20 }));
    const property = fc.property(fc.constantFrom(...starts), items, steps, (start, given, program) => {
      const build = (library) => program.reduce((list, [operation, x]) => operation(list, x), start(library, given));
      // The package's List is spent by one traversal, and ours must give the same at each.
      const mine = build(ours);
      for (const ending of endings) expect(ending(mine)).to.eql(ending(build(original)));
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });
});
