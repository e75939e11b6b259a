import { createRequire } from "node:module";
import { inspect } from "node:util";
import { expect } from "chai";
import fc from "fast-check";
import { state, Try } from "tryline";
import * as ours from "tryline/bccc";
import { rejection, SEED } from "../../support/helpers.js";

const original = createRequire(import.meta.url)("ts-bccc");
const { apply, co_get_state, co_set_state, co_unit, fun, st_get_state, st_set_state, st_unit, suspend } = ours;
const check = (...args) => fc.assert(fc.property(...args), { seed: SEED, numRuns: 40 });

const pair = (fst, snd) => ({ fst, snd });
const inl = (value) => ({ kind: "left", value });
const inr = (value) => ({ kind: "right", value });

// A shape says how to make a value of a type from a library and a number, and how to turn one into plain data.
const Num = { make: (_, n) => n, see: (_, value) => value };
const Unit = { make: () => ({}), see: (_, value) => value };
const Prod = (a, b) => ({
  make: (library, n) => pair(a.make(library, n), b.make(library, (n >> 1) + 7)),
  see: (library, value) => pair(a.see(library, value.fst), b.see(library, value.snd)),
});
const Sum = (a, b) => ({
  make: (library, n) => (n % 2 === 0 || !b ? inl(a.make(library, n >> 1)) : inr(b.make(library, n >> 1))),
  see: (library, { kind, value }) => ({ kind, value: (kind === "left" ? a : b).see(library, value) }),
});
const hash = (value, n) => [...JSON.stringify(value)].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) % 99_991, n);
const Fun = (a, b) => ({
  make: (library, n) => library.fun((input) => b.make(library, hash(a.see(library, input), n))),
  see: (library, f) => [0, 1, 2, 3].map((n) => b.see(library, library.apply(f, a.make(library, n)))),
});
const F = Fun(Num, Num);
const [Both, OneOf] = [Prod(Num, Num), Sum(Num, Num)];

describe("tryline/bccc", () => {
  it("has the exports of ts-bccc", () => {
    expect(Object.keys(ours)).to.have.members(Object.keys(original));
  });

  /** Checks that `use` turns a `from` into the same `to` in both libraries. */
  const agree = (from, to, use) =>
    check(fc.nat(99_999), (n) => {
      const [mine, theirs] = [ours, original].map((library) => to.see(library, use(library, from.make(library, n))));
      expect(mine).to.eql(theirs);
    });

  for (const [there, back, from, to] of [
    ["distribute_sum_prod", "distribute_sum_prod_inv", Prod(Num, OneOf), Sum(Both, Both)],
    ["distribute_exp_sum", "distribute_exp_sum_inv", Fun(OneOf, Num), Prod(F, F)],
    ["distribute_exp_prod", "distribute_exp_prod_inv", Fun(Num, F), Fun(Both, Num)],
    ["swap_exp_args", "swap_exp_args", Fun(Num, F), Fun(Num, F)],
    ["swap_prod", "swap_prod", Both, Both],
    ["swap_sum", "swap_sum", OneOf, OneOf],
    ["lazy_value", "eager_value", Num, Fun(Unit, Num)],
    ["product_identity", "product_identity_inv", Prod(Num, Unit), Num],
    ["sum_identity", "sum_identity_inv", Sum(Num), Num],
    ["prod_to_fun", "prod_from_fun", Both, Fun(Sum(Unit, Unit), Num)],
  ]) {
    it(`${there} and ${back} undo each other, and agree with ts-bccc`, () => {
      for (const [first, second, start, end] of [
        [there, back, from, to],
        [back, there, to, from],
      ]) {
        agree(start, end, (library, value) => library.apply(library[first](), value));
        check(fc.nat(99_999), (n) => {
          const value = start.make(ours, n);
          expect(start.see(ours, apply(ours[first]().then(ours[second]()), value))).to.eql(start.see(ours, value));
        });
      }
    });
  }

  it("has the equivalences of Zero, whose functions can never be called", () => {
    expect(apply(ours.power_of_zero_inv().then(ours.power_of_zero()), {})).to.eql({});
    expect(apply(ours.times_zero(), pair(1, "zero"))).to.equal("zero");
    for (const impossible of [apply(ours.power_of_zero_inv(), {}), ours.times_zero_inv()]) {
      expect(() => apply(impossible, 1)).to.throw(TypeError, "Zero has no values");
    }
  });

  for (const [name, from, to] of [
    ["id", Num, Num],
    ["unit", Num, Unit],
    ["fst", Both, Num],
    ["snd", Both, Num],
    ["inl", Num, OneOf],
    ["inr", Num, OneOf],
    ["apply_pair", Prod(F, Num), Num],
    ["compose_pair", Prod(F, F), F],
    ["plus_cat", Prod(F, F), Fun(OneOf, Num)],
    ["plus_par_cat", Prod(F, F), Fun(OneOf, OneOf)],
    ["map_times_right", F, Fun(Both, Both)],
    ...["map_sum_left", "map_sum_right", "map_plus_left", "map_plus_right"].map((map) => [map, F, Fun(OneOf, OneOf)]),
  ]) {
    it(`${name} agrees with ts-bccc`, () => agree(from, to, (library, value) => library.apply(library[name](), value)));
  }

  it("the methods and makers of Fun agree with ts-bccc", () => {
    for (const [method, to] of Object.entries({
      then: F,
      after: F,
      plus: Fun(OneOf, Num),
      times: Fun(Num, Both),
      map_plus: Fun(OneOf, OneOf),
      map_times: Fun(Both, Both),
      map_times_left: Fun(Both, Both),
    })) {
      agree(Prod(F, F), to, (_, { fst, snd }) => fst[method](snd));
    }
    agree(F, F, ({ exp, defun }, f) => exp(defun(f.then(f))));
    agree(Num, Fun(Prod(Num, Both), Num), ({ fun3 }, n) => fun3((a, b, c) => hash([a, b, c], n)));
    agree(F, Fun(Unit, F), ({ lazy }, f) => lazy(f));
  });

  /** Builds a random program of either monad, nested on both sides. */
  function build(program, leaves, library) {
    const [kind, n, ...children] = program;
    const [first, second] = children.map((child) => build(child, leaves, library));
    if (!first) return leaves[kind % leaves.length](n);
    return [
      () => first.then((a) => second.map(library.fun((b) => [a, b]))),
      () => first.ignore().then(() => second),
      () => leaves.join(first.ignore_with(second)),
    ][kind % 3]();
  }
  const { program } = fc.letrec((tie) => ({
    program: fc.oneof({ maxDepth: 4 }, fc.tuple(fc.nat(20), fc.nat(9)), {
      weight: 4,
      arbitrary: fc.tuple(fc.nat(20), fc.nat(9), tie("program"), tie("program")),
    }),
  }));

  it("State agrees with ts-bccc", () => {
    check(program, (steps) => {
      const [mine, theirs] = [ours, original].map((library) => {
        const leaves = [library.st_unit, library.st_get_state, library.st_set_state];
        const built = build(steps, Object.assign(leaves, { join: library.st_join }), library);
        return library.st_run().f(built).f(-1);
      });
      expect(mine).to.eql(theirs);
    });
  });

  it("Coroutine agrees with ts-bccc at every suspension", () => {
    const property = fc.property(program, (steps) => {
      const [mine, theirs] = [ours, original].map((library) => {
        const { co_unit, co_get_state, co_set_state, suspend, co_error, mk_coroutine, no_error, fun } = library;
        const custom = (mark, make) => (n) =>
          mk_coroutine(
            fun((s) => pair(make(n), s + n))
              .then(mark)
              .then(no_error()),
          );
        const leaves = [
          ...[co_unit, co_get_state, co_set_state, suspend, (n) => (n === 5 ? co_error(n) : suspend())],
          custom(library.continuation(), (n) => co_unit(n).map(fun(String))),
          custom(library.value().then(library.result()), Number),
        ];
        const trace = [];
        let rest = pair(build(steps, Object.assign(leaves, { join: library.co_join }), library), 0);
        for (;;) {
          const outcome = library
            .co_run()
            .f(rest.fst)
            .f(rest.snd + 1);
          if (outcome.kind === "left" || outcome.value.kind === "right") return [trace, outcome];
          rest = outcome.value.value;
          trace.push(rest.snd);
        }
      });
      expect(mine).to.eql(theirs);
    });
    fc.assert(property, { seed: SEED, numRuns: 150 });
    expect(apply(ours.error(), "why")).to.eql(apply(ours.co_error("why").run, 0));
  });

  describe("at depth", () => {
    const DEPTH = 50_000;
    const grow = (start, step) => Array.from({ length: DEPTH }).reduce(step, start);

    it("pipelines take no stack, however they nest", () => {
      const inc = fun((n) => n + 1);
      for (const step of [(f) => f.then(inc), (f) => inc.then(f), (f) => f.after(inc)]) {
        expect(apply(grow(ours.id(), step), 0)).to.equal(DEPTH);
      }
    });

    it("State takes no stack", () => {
      const count = (n) => (n === 0 ? st_unit("end") : st_set_state(n).then(() => count(n - 1)));
      expect(apply(count(DEPTH).run, 0)).to.eql(pair("end", 1));
      expect(apply(grow(st_unit(0), (s) => s.map(fun((n) => n + 1))).run, "s")).to.eql(pair(DEPTH, "s"));
    });

    it("a Coroutine takes no stack, and can be resumed twice from one point", () => {
      const tick = () => suspend().then(() => co_get_state().then((n) => co_set_state(n + 1)));
      let outcome = apply(grow(co_unit(), (routine) => routine.then(tick)).run, 0).value;
      const paused = outcome.value.fst;
      while (outcome.kind === "left") outcome = apply(outcome.value.fst.run, outcome.value.snd).value;
      expect(outcome.value.snd).to.equal(DEPTH);
      expect(apply(paused.run, 10).value.value.snd).to.equal(11);
    });
  });

  it("State is a step, and shares withState with the root's State", async () => {
    const bump = st_get_state().then((n) => st_set_state(n + 1).ignore_with(n));
    const run = Try.gen(function* () {
      yield* state((n) => [n * 10, undefined]);
      return [yield* bump, yield* Try.success().flatMap(() => bump), yield* Try.all([bump])];
    });
    expect(
      await run
        .peek(() => bump)
        .withState(1)
        .get(),
    ).to.eql({ state: 14, value: [10, 11, [12]] });
  });

  for (const [name, value] of [
    ["Fun", fun(String)],
    ["State", st_unit(1)],
    ["Coroutine", co_unit(1)],
  ]) {
    it(`awaiting a ${name} rejects rather than hangs, and it prints as its name`, async () => {
      for (const awaited of [(async () => value)(), Try.of(() => value).get()]) {
        expect(await rejection(awaited))
          .to.be.instanceOf(TypeError)
          .with.property("message")
          .that.includes(`A ${name} is not a promise`);
      }
      expect([inspect(value), String(value), value.toJSON()]).to.eql([name, name, name]);
    });
  }

  it("names a bad argument", () => {
    expect(() => fun(String).then(String)).to.throw(TypeError, "then: next must be a Fun, made by fun()");
    expect(() => apply(st_unit(1).then(() => 2).run, 0)).to.throw(TypeError, "result must be a State");
  });
});
