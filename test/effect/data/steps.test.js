import { expect } from "chai";
import { fail, left, logger, maybe, none, NoSuchElementException, ok, reader, right, state, tell, Try } from "tryline";
import { rejection } from "../../support/helpers.js";

describe("data types as steps", () => {
  it("a Right, an Ok and a Some go on, in flatMap, all and yield*", async () => {
    const steps = [right(1), ok(2), maybe(0)];
    expect(await Try.all(steps).get()).to.eql([1, 2, 0]);
    expect(await Try.forEach(steps, (step) => Try.success().flatMap(async () => step)).get()).to.eql([1, 2, 0]);
    const sum = Try.gen(function* () {
      return (yield* right(1)) + (yield* ok(2)) + (yield* maybe(3));
    });
    expect(sum.getSync()).to.equal(6);
  });

  it("a Left and a Fail are declared failures, so a non-Error stays unwrapped", async () => {
    for (const step of [left("why"), fail("why")]) expect(await Try.from(step).either().get()).to.eql(left("why"));
  });

  it("a None fails with NoSuchElementException", async () => {
    expect(await rejection(Try.from(none()).get())).to.be.instanceOf(NoSuchElementException);
  });

  it("andThen heeds a Fail and a None, and peek does not", async () => {
    for (const step of [fail("why"), none()]) {
      expect(
        (
          await Try.success(1)
            .andThen(() => step)
            .run()
        ).ok,
      ).to.equal(false);
      expect(
        await Try.success(1)
          .peek(() => step)
          .get(),
      ).to.equal(1);
    }
  });

  it("a State chain updates the run's state as a whole, or not at all", async () => {
    const add = state((n) => [n + 1, n]);
    const broken = add.flatMap(() => expect.fail("midway"));
    const run = Try.from(add.flatMap(() => add))
      .flatMap(() => broken)
      .recover(() => "recovered")
      .withState(0);
    expect(await run.get()).to.eql({ state: 2, value: "recovered" });
  });

  describe("Reader", () => {
    const whole = Try.from(reader((env) => env));

    it("gets the environment untouched, and a promise that it gives is awaited", async () => {
      for (const env of [new Map(), { a: 1 }, 0, undefined]) expect(await whole.provide(env).get()).to.equal(env);
      expect(
        await Try.from(reader(async (n) => n + 1))
          .map((n) => n * 2)
          .provide(1)
          .get(),
      ).to.equal(4);
    });

    it("sees plain objects merged, the inner winning, and anything else replaced", async () => {
      expect(await whole.provide({ a: 1 }).provide({ a: 2, b: 2 }).get()).to.eql({ a: 1, b: 2 });
      expect(await whole.provide({ a: 1 }).provide(new Map()).get()).to.eql({ a: 1 });
    });

    it("sees the outer environment again after an inner one, also after a failure", async () => {
      const inner = Try.failure("why").provide("inner");
      expect(
        await inner
          .recoverWith(() => Try.all([whole, whole]))
          .provide("outer")
          .get(),
      ).to.eql(["outer", "outer"]);
    });

    it("fails clearly without provide", async () => {
      expect((await rejection(whole.get())).message).to.include("A Reader step ran outside .provide(env)");
    });
  });

  describe("Logger", () => {
    it("appends to a log of each run's own, also from an observer", async () => {
      const run = Try.from(logger(["a", "b"], 1).flatMapPair((n) => ["c", n + 1]))
        .peek(tell)
        .withLogs();
      const expected = { logs: ["a", "b", "c", 2], value: 2 };
      expect(await Promise.all([run.get(), run.get()])).to.eql([expected, expected]);
    });

    it("keeps the log of a failed run behind either()", async () => {
      const run = Try.from(tell("a"))
        .flatMap(() => left("why"))
        .either()
        .withLogs();
      expect(await run.get()).to.eql({ logs: ["a"], value: left("why") });
    });

    it("writes to the innermost withLogs only", async () => {
      const run = Try.from(tell("inner"))
        .withLogs()
        .peek(() => tell("outer"))
        .withLogs();
      expect(await run.get()).to.eql({ logs: ["outer"], value: { logs: ["inner"], value: 0 } });
    });

    it("fails clearly without withLogs", async () => {
      expect((await rejection(Try.from(tell("a")).get())).message).to.include("A Logger step ran outside .withLogs()");
    });
  });
});
