import { expect } from "chai";
import fc from "fast-check";
import { left, right, state, Try } from "tryline";
import { SEED } from "../support/helpers.js";

const raise = (error) => {
  throw error;
};

// Each form is written twice: as a Try, and as the async function that it should behave like. `n` is a small number,
// `a` and `b` are smaller programs, and `w` is the world, with its log and, for the model, its state.
const LEAVES = {
  of: [(w, n) => Try.of(() => w.log(n)), async (w, n) => w.log(n)],
  async: [(w, n) => Try.of(async () => w.log(n)), async (w, n) => w.log(n)],
  throws: [(w, n) => Try.of(() => raise(w.errors[n])), async (w, n) => raise(w.errors[n])],
  right: [(w, n) => Try.from(right(n)), async (w, n) => n],
  left: [(w, n) => Try.from(left(w.errors[n])), async (w, n) => raise(w.errors[n])],
  state: [
    (w, n) => Try.from(state((s) => [(s * 7 + n) % 1000, n])),
    async (w, n) => ((w.state = (w.state * 7 + n) % 1000), n),
  ],
};

async function tryFinally(w, body, cleanup) {
  let result;
  try {
    result = await body();
  } catch (error) {
    await cleanup().catch(w.suppress);
    throw error;
  }
  await cleanup();
  return result;
}

const FORMS = {
  map: [(w, n, a) => a.map(async (x) => w.log(x + n)), async (w, n, a) => w.log((await a()) + n)],
  flatMap: [
    (w, n, a, b) => a.flatMap(async (x) => b.map((y) => x + y)),
    async (w, n, a, b) => (await a()) + (await b()),
  ],
  filter: [
    (w, n, a) =>
      a.filter(
        (x) => x > n,
        () => w.errors[n],
      ),
    (w, n, a) => a().then((x) => (x > n ? x : raise(w.errors[n]))),
  ],
  andThen: [(w, n, a, b) => a.andThen(() => b), (w, n, a, b) => a().then((x) => b().then(() => x))],
  onFailure: [(w, n, a, b) => a.onFailure(() => b), (w, n, a, b) => a().catch((e) => b().then(() => raise(e)))],
  recoverWith: [(w, n, a, b) => a.recoverWith(() => b), (w, n, a, b) => a().catch(b)],
  recoverNamed: [
    (w, n, a) => a.recover(`E${n}`, () => n),
    (w, n, a) => a().catch((e) => (e === w.errors[n] ? n : raise(e))),
  ],
  mapFailure: [(w, n, a) => a.mapFailure(() => w.errors[n]), (w, n, a) => a().catch(() => raise(w.errors[n]))],
  mapFailureNamed: [
    (w, n, a) => a.mapFailure(`E${n}`, () => w.errors[0]),
    (w, n, a) => a().catch((e) => raise(e === w.errors[n] ? w.errors[0] : e)),
  ],
  andFinally: [(w, n, a, b) => a.andFinally(() => b), (w, n, a, b) => tryFinally(w, a, b)],
  using: [
    (w, n, a, b) =>
      Try.using(
        async () => w.log(n),
        () => a,
        () => b,
      ),
    (w, n, a, b) => (w.log(n), tryFinally(w, a, b)),
  ],
  retry: [(w, n, a) => a.retry({ retries: 1, delay: 0 }), (w, n, a) => a().catch(a)],
  wrappers: [(w, n, a) => a.timeout(600_000).uncancellable().named("step"), (w, n, a) => a()],
  combine: [(w, n, a, b) => Try.combine(a, b, Math.max), async (w, n, a, b) => Math.max(await a(), await b())],
  generator: [
    (w, n, a, b) =>
      Try.gen(function* () {
        try {
          return yield* a;
        } catch (error) {
          return w.log(error.name.length) + (yield* b);
        } finally {
          if (n > 1) yield* b;
        }
      }),
    async (w, n, a, b) => {
      try {
        return await a();
      } catch (error) {
        return w.log(error.name.length) + (await b());
      } finally {
        if (n > 1) await b();
      }
    },
  ],
};

const small = fc.nat(3);
const { program } = fc.letrec((tie) => ({
  program: fc.oneof(
    { maxDepth: 5, withCrossShrink: true },
    { weight: 1, arbitrary: fc.tuple(fc.constantFrom(...Object.keys(LEAVES)), small) },
    { weight: 4, arbitrary: fc.tuple(fc.constantFrom(...Object.keys(FORMS)), small, tie("program"), tie("program")) },
  ),
}));

const formOf = (name) => LEAVES[name] ?? FORMS[name];
const asTry = (w, [name, n, ...parts]) => formOf(name)[0](w, n, ...parts.map((part) => asTry(w, part)));
const asModel =
  (w, [name, n, ...parts]) =>
  () =>
    formOf(name)[1](w, n, ...parts.map((part) => asModel(w, part)));

const errors = [0, 1, 2, 3].map((n) => Object.assign(new Error(), { name: `E${n}` }));
function newWorld() {
  const events = [];
  return { errors, events, state: 1, log: (n) => (events.push(n), n), suppress: (error) => events.push(error.name) };
}

describe("random programs", () => {
  it("give the outcome, state and effects of the same program in async/await", () => {
    const agrees = async (tree) => {
      const [real, model] = [newWorld(), newWorld()];
      const actual = await asTry(real, tree)
        .recover(({ name }) => name)
        .withState(1)
        .get({ onSuppressed: real.suppress });
      const value = await asModel(model, tree)().catch(({ name }) => name);
      expect([actual, real.events]).to.eql([{ state: model.state, value }, model.events]);
    };
    return fc.assert(fc.asyncProperty(program, agrees), { seed: SEED, numRuns: 1000 });
  });
});
