import { expect } from "chai";
import sinon from "sinon";
import { Try } from "tryline";
import { ask, asks, combine, Reader, reader, readerOf, sequence, state, traverse } from "tryline/monads";
import { heapUsed, rejection } from "../../support/helpers.js";

const DEEP = 50_000;
const double = asks((n) => n * 2);

describe("Reader, as in typescript-monads 9.5", () => {
  for (const [form, api] of Object.entries({
    statics: Reader,
    functions: { of: readerOf, ask, asks, sequence, traverse, combine },
  })) {
    it(`is made and combined by ${form}`, () => {
      const readers = [api.of("a"), api.ask(), api.asks((n) => -n)];
      const all = api.sequence(readers);
      const folded = api.traverse(readers, (total, ...rest) => [...total, rest.join("@")], []);
      const combined = api.combine(readers, (...values) => values.join());
      readers.length = 0;
      expect([all.run(1), all.run(2), api.sequence([]).run(1)]).to.eql([["a", 1, -1], ["a", 2, -2], []]);
      expect(folded.run(1)).to.eql(["a@0", "1@1", "-1@2"]);
      expect(combined.run(1)).to.equal("a,1,-1");
    });
  }

  it("transforms its value", () => {
    const seen = [];
    expect(double.mapTo(null).run(1)).to.equal(null);
    expect([double.tap((n) => seen.push(n)).run(3), seen]).to.eql([6, [6]]);
    expect(double.withEnv(Array.of).run(3)).to.eql([3, 6]);
    expect([1, 3].map((env) => double.filter((n) => n > 2, "small").run(env))).to.eql(["small", 6]);
    expect(double.fanout(String, Array.of).run(3)).to.eql(["6", [6]]);
  });

  it("runs two in order", () => {
    const order = [];
    const [a, b] = ["a", "b"].map((name) => reader((env) => (order.push(name), name + env)));
    const joined = [a.andThen(b), a.andFinally(b), a.zipWith(b, Array.of)];
    expect(joined.map((each) => each.run(1))).to.eql(["b1", "a1", ["a1", "b1"]]);
    expect(order.join("")).to.equal("ababab");
  });

  it("changes the environment only inside local", () => {
    const inner = ask().local((n) => n + 1);
    const outer = sequence([ask(), inner, ask()]).local((n) => n * 10);
    expect(outer.withEnv(Array.of).run(1)).to.eql([1, [10, 11, 10]]);
  });

  it("becomes an async function", async () => {
    expect(await double.toPromise()(2)).to.equal(4);
    expect(await rejection(reader((env) => env.port).toPromise()(null))).to.be.instanceOf(TypeError);
  });

  it("memoizes by the environment or by a key, and keeps no throw", () => {
    const read = sinon.stub();
    const [plain, keyed] = [reader(read).memoize(), reader(read).memoize((env) => env.id)];
    const env = { id: 1 };
    for (const each of [env, env, { id: 1 }, 1, 1, "1"]) plain.run(each);
    expect(read.args.flat()).to.eql([env, env, 1, "1"]);

    read.reset();
    read.onFirstCall().throws(new RangeError()).returns("kept");
    expect(() => keyed.run(env)).to.throw(RangeError);
    expect([keyed.run(env), keyed.run({ id: 1 }), read.callCount]).to.eql(["kept", "kept", 2]);
  });

  it("does not keep a memoized environment alive", async () => {
    const memoized = ask().memoize();
    const env = new WeakRef(memoized.run({}));
    await heapUsed();
    expect([env.deref(), memoized.run(1)]).to.eql([undefined, 1]);
  });

  for (const [name, [wrap, expected]] of Object.entries({
    local: [(inner) => inner.local((n) => n + 1), DEEP],
    memoize: [(inner) => inner.memoize(), 0],
    "zipWith, nested to the right": [(inner) => readerOf(1).zipWith(inner, (a, b) => a + b), DEEP],
    "andThen and andFinally": [(inner) => double.andThen(inner).andFinally(double), 0],
    "nested combine": [(inner) => combine([inner], (n) => n + 1), DEEP],
    "tap, filter and withEnv": [
      (inner) =>
        inner
          .tap(String)
          .filter(Number.isFinite, NaN)
          .withEnv((_, n) => n + 1),
      DEEP,
    ],
  })) {
    it(`takes no stack for ${name}`, () => {
      let chain = ask();
      for (let depth = 0; depth < DEEP; depth++) chain = wrap(chain);
      expect(chain.run(0)).to.equal(expected);
    });
  }

  it("takes no stack for a long sequence", () => {
    expect(traverse(Array(4 * DEEP).fill(double), (sum, n) => sum + n, 0).run(1)).to.equal(8 * DEEP);
  });

  it("is a step, whose local leaves the run's environment alone", async () => {
    const port = asks(async (api) => api.port).local((env) => env.api);
    const program = Try.gen(function* () {
      return [yield* port, yield* combine([ask()], Object.keys)];
    });
    const runs = [1, 2].map((n) => program.provide({ api: { port: n } }));
    expect(await Try.all(runs).get()).to.eql([
      [1, ["api"]],
      [2, ["api"]],
    ]);
  });

  it("names a bad argument where it is given", () => {
    for (const [call, message] of [
      [() => sequence(double), "sequence: readers must be an array"],
      [() => sequence([double, state((s) => [s, s])]), "sequence: item 1 must be a Reader"],
      [() => traverse([double]), "traverse: callback must be a function"],
      [() => double.andFinally(() => {}), "Reader.andFinally: other must be a Reader"],
      [() => double.fanout(String, 1), "fanout: callback 1 must be a function"],
      [() => double.local({}), "local: callback must be a function"],
      [() => double.memoize("id"), "memoize: keyOf must be a function"],
    ]) {
      expect(call).to.throw(TypeError, message);
    }
  });
});
