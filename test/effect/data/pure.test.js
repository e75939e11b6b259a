import { expect } from "chai";
import { logger, reader, right, state, tell } from "tryline";

const DEPTH = 100_000;

const monads = {
  State: { one: (n) => state((count) => [count + 1, n]), finish: (s) => Object.values(s.run(0)) },
  Reader: {
    one: (n) => reader((env) => (env.count++, n)),
    finish: (r, env = { count: 0 }) => [r.run(env), env.count].reverse(),
  },
  Logger: { one: (n) => logger(["entry"], n), finish: (l) => l.runUsing(({ logs, value }) => [logs.length, value]) },
};

for (const [name, { one, finish }] of Object.entries(monads)) {
  describe(`${name} chains`, () => {
    it("nest to the left with no stack", () => {
      let chain = one(1);
      for (let step = 1; step < DEPTH; step++) chain = chain.flatMap((n) => one(n + 1));
      expect(finish(chain)).to.eql([DEPTH, DEPTH]);
    });

    it("recurse with no stack, also with work left after the call", () => {
      const descend = (n) => one(0).flatMap(() => (n === 0 ? one(0) : descend(n - 1).flatMap((sum) => one(sum + 1))));
      expect(finish(descend(DEPTH / 2))).to.eql([DEPTH + 2, DEPTH / 2]);
    });

    it("branch without affecting each other, and run again afresh", () => {
      const trunk = one(1).flatMap((n) => one(n + 1));
      const [first, second] = [10, 100].map((factor) => trunk.flatMap((n) => one(n * factor)));
      expect([first, second, first, trunk].map((chain) => finish(chain))).to.eql([
        [3, 20],
        [3, 200],
        [3, 20],
        [2, 2],
      ]);
    });

    it("say so when flatMap is given, or gives, the wrong thing", () => {
      expect(() => one(1).flatMap(1)).to.throw(TypeError, `${name}.flatMap: callback must be a function`);
      for (const wrong of [undefined, right(1), name === "State" ? tell(1) : state((s) => [s, s])]) {
        expect(() => finish(one(1).flatMap(() => wrong))).to.throw(TypeError, `result must be a ${name}`);
      }
    });
  });
}

describe("State", () => {
  it("hands flatMap the value, and threads the state", () => {
    const take = state(([head, ...rest]) => [rest, head]);
    const sum = take.flatMap((first) => take.map(({ state, value }) => [state, first + value]));
    expect(sum.run([1, 2, 3])).to.eql({ state: [3], value: 3 });
  });

  it("says so when map gives no pair", () => {
    expect(() =>
      state((s) => [s, s])
        .map(() => 1)
        .run(0),
    ).to.throw(TypeError, "must be [state, value], but got 1");
  });
});

describe("Logger", () => {
  it("starts with one entry, and keeps an array as one entry", () => {
    const written = logger.startWith("a", 1).flatMapPair((n) => [["b", "c"], n + 1]);
    expect(written.runUsing((all) => all)).to.eql({ logs: ["a", ["b", "c"]], value: 2 });
  });

  it("gives each run logs of its own", () => {
    const written = tell("a");
    written.runUsing(({ logs }) => logs.push("b"));
    expect(written.runUsing(({ logs }) => logs)).to.eql(["a"]);
  });

  it("names a bad argument", () => {
    expect(() => logger("a", 1)).to.throw(TypeError, 'logger: logs must be an array, but got "a"');
    expect(() =>
      tell("a")
        .flatMapPair(() => "b")
        .toJSON(),
    ).to.throw(TypeError, "must be [entry, value]");
  });
});
