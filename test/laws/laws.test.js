import { expect } from "chai";
import fc from "fast-check";
import { left, right, state, Try } from "tryline";
import { SEED } from "../support/helpers.js";

const get = Try.from(state((s) => [s, s]));
const put = (s) => Try.from(state(() => [s, undefined]));

const value = fc.integer({ min: -9, max: 9 });
const pure = fc.func(value);
const step = fc.oneof(
  value.map((n) => Try.success(n)),
  value.map((n) => Try.of(async () => n)),
  value.map((n) => Try.from(right(n))),
  value.map((n) => Try.from(left(n))),
  value.map((n) => Try.of(async () => n).flatMap(left)),
  value.map((n) => Try.from(state((s) => [s * 3 + n, s]))),
  value.map((n) => put(n).flatMap(() => left(n))),
);
const next = fc.func(step);

/** Two programs are equal when they end with the same outcome and the same state. */
const observe = (program) => program.either().withState(1).get();

const law = (title, arbitraries, sides) =>
  it(title, () => {
    const holds = async (...args) => {
      const [one, other] = sides(...args);
      expect(await observe(one)).to.eql(await observe(other));
    };
    return fc.assert(fc.asyncProperty(...arbitraries, holds), { seed: SEED });
  });

describe("laws", () => {
  law("map keeps identity", [step], (m) => [m.map((x) => x), m]);
  law("map composes", [step, pure, pure], (m, f, g) => [m.map(f).map(g), m.map((x) => g(f(x)))]);
  law("map is the same sync or async", [step, pure], (m, f) => [m.map(f), m.map(async (x) => f(x))]);
  law("success is flatMap's left identity", [value, next], (x, f) => [Try.success(x).flatMap(f), f(x)]);
  law("success is flatMap's right identity", [step], (m) => [m.flatMap(Try.success), m]);
  law("flatMap associates", [step, next, next], (m, f, g) => [
    m.flatMap(f).flatMap(g),
    m.flatMap((x) => f(x).flatMap(g)),
  ]);
  law("a generator is flatMap", [step, next], (m, f) => [
    m.flatMap(f),
    Try.gen(function* () {
      return yield* f(yield* m);
    }),
  ]);

  law("a failure skips flatMap", [value, next], (e, f) => [Try.failure(e).flatMap(f), Try.failure(e)]);
  law("recoverWith handles a failure", [value, next], (e, h) => [Try.failure(e).recoverWith(h), h(e)]);
  law("a success skips recoverWith", [value, next], (x, h) => [Try.success(x).recoverWith(h), Try.success(x)]);
  law("failure is recoverWith's identity", [step], (m) => [m.recoverWith(Try.failure), m]);
  law("recoverWith associates", [step, next, next], (m, h, k) => [
    m.recoverWith(h).recoverWith(k),
    m.recoverWith((e) => h(e).recoverWith(k)),
  ]);
  law("either can be undone", [step], (m) => [m.either().flatMap((either) => either), m]);

  law("putting what was got changes nothing", [value], (x) => [get.flatMap(put).map(() => x), Try.success(x)]);
  law("get gives what was put", [value], (s) => [put(s).flatMap(() => get), put(s).map(() => s)]);
  law("the last put wins", [value, value], (s, t) => [put(s).flatMap(() => put(t)), put(t)]);
  law("getting twice is getting once", [next], (f) => [get.flatMap(() => get).flatMap(f), get.flatMap(f)]);
});
