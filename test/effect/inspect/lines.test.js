import { expect } from "chai";
import { EMPTY } from "rxjs";
import { cache, explain, none, retryBudget, saga, TimeoutError, Try, undoWith } from "tryline";
import { fromObservable } from "tryline/rxjs";
import { virtualClock } from "tryline/testing";
import { deferred, heapUsed, rejection, script } from "../../support/helpers.js";
import { forever } from "../../support/steps.js";

const options = () => ({ clock: virtualClock() });
const awaitersIn = (stack) => [...stack.matchAll(/at async (\w+) /g)].map(([, name]) => name);
const linesOf = async (chain) => explain(await chain.run(options())).split("\n");
const pathOf = async (chain) => (await linesOf(chain)).slice(1).filter((line) => !/^ {2}(at|awaited by) /.test(line));

/** Runs a chain from two async functions down, and gives its error. */
async function failureOf(chain, runner = (options) => chain.get(options)) {
  async function inner() {
    const result = await runner(options());
    throw result.error;
  }
  async function outer() {
    await inner();
  }
  return rejection(outer());
}

describe("the stack of an error that the library makes", () => {
  const ERRORS = {
    "a timeout": forever.timeout(5),
    "a refused value": Try.sleep(1).filter(() => false),
    "a failed validation": Try.validate([Try.sleep(1).filter(() => false)]),
    "a value in place of a step": Try.sleep(1).flatMap(() => 1),
    "a failure with no wait": Try.success().filter(() => false),
    "a None": Try.sleep(1).flatMap(() => none()),
    "an empty Observable": Try.sleep(1).flatMap(() => fromObservable(EMPTY)),
    "an undo outside a saga": Try.sleep(1).flatMap(() => Try.success().pipe(undoWith(() => {}))),
  };
  for (const [what, chain] of Object.entries(ERRORS)) {
    it(`ends with the functions that awaited the run: ${what}`, async () => {
      for (const method of ["get", "run"]) {
        const { stack } = await failureOf(chain, (options) => chain[method](options));
        expect(awaitersIn(stack).slice(-2), method).to.eql(["inner", "outer"]);
      }
    });
  }

  it("does not grow with each run that shares it", async () => {
    const load = cache(() => forever.timeout(5));
    const shared = options();
    const errors = await Promise.all([1, 2, 3].map(() => failureOf(undefined, () => load("key").get(shared))));
    expect(new Set(errors).size).to.equal(1);
    expect(awaitersIn(errors[0].stack)).to.eql(["inner", "outer"]);
  });

  it("keeps the line of a bad argument too", async () => {
    const misuse = () => Try.sleep("soon");
    const { stack } = await failureOf(Try.sleep(1).flatMap(() => [misuse()][0]));
    expect(stack).to.match(/at misuse .*lines\.test\.js/);
    expect(awaitersIn(stack).slice(-2)).to.eql(["inner", "outer"]);
  });

  it("is left alone once it is frozen", async () => {
    const error = await failureOf(forever.timeout(5).onFailure(Object.freeze));
    expect([error.name, awaitersIn(error.stack)]).to.eql(["TimeoutError", []]);
  });

  it("is the only kind that changes: a user's error does not, even of the library's class", async () => {
    for (const error of [new Error("mine"), new TimeoutError("mine too")]) {
      const before = Object.getOwnPropertyDescriptors(error);
      await failureOf(Try.sleep(1).flatMap(() => Try.failure(error)));
      expect(Object.getOwnPropertyDescriptors(error)).to.eql(before);
    }
  });
});

describe("explain", () => {
  it("tells after get() and getSync() what it tells after run()", async () => {
    const chain = Try.success({})
      .map((value) => value.a.b)
      .named("read")
      .retry(0);
    const withoutAwaiters = (text) => text.replace(/\n {2}awaited by .*/g, "");
    const expected = withoutAwaiters(explain(await chain.run()));
    expect(expected).to.match(
      /^Failed with TypeError: .*\n {2}at .*lines\.test\.js:\d+:\d+\)?\n {2}in "read"\n {2}after 1 attempt$/,
    );
    expect(withoutAwaiters(explain(await rejection(chain.get())))).to.equal(expected);
    expect(() => chain.getSync())
      .to.throw()
      .that.satisfies((error) => explain(error) === expected);
  });

  it("tells of the latest run that rejected with an object, and leaves no trace on it", async () => {
    for (const error of [
      new Error("plain"),
      Object.freeze(new Error("frozen")),
      new Proxy({ name: "proxy" }, {}),
      () => {},
    ]) {
      const keys = Reflect.ownKeys(error);
      for (const label of ["first", "second"]) {
        await rejection(Try.failure(error).named(label).get());
        expect(explain(error).match(/in "\w+"/g)).to.eql([`in "${label}"`]);
      }
      expect(Reflect.ownKeys(error)).to.eql(keys);
      expect(explain(Object.create(error))).not.to.contain('in "second"');
    }
  });

  it("names who awaited the run, whoever made the error", async () => {
    for (const chain of [forever.timeout(5), Try.sleep(1).map(() => JSON.parse("{"))]) {
      expect(explain(await failureOf(chain))).to.match(/\n {2}awaited by inner \(.*\)\n {2}awaited by outer \(/);
    }
  });

  it("gives the line of each yield* that the failure left, also when other runs fail meanwhile", async () => {
    const here = Number(/:(\d+):\d+\)?$/m.exec(new Error().stack)[1]);
    const inner = Try.fn(function* inner() {
      try {
        yield* forever.timeout(5);
      } finally {
        yield* Try.sleep(5);
      }
    });
    const other = Try.gen(function* () {
      yield* forever.timeout(7);
    });
    const outer = Try.gen(function* () {
      yield* Try.all([inner(), other.either()]);
    });
    const [, , ...path] = await linesOf(outer);
    expect(path[0]).to.match(new RegExp(`^  in "inner" at .*lines.test.js:${here + 3}:\\d+$`));
    expect(path[1]).to.match(new RegExp(`^  at .*lines.test.js:${here + 12}:\\d+\\)?$`));
  });

  for (const [when, setUp] of Object.entries({
    "as it was": "",
    "alone once Error is frozen": "Object.freeze(Error);",
  })) {
    it(`gives the line of a yield* and leaves the stack's limit ${when}`, async () => {
      const printed = await script(`
        import { explain, Try } from "tryline";
        Error.stackTraceLimit = 7; ${setUp}
        const settled = await Try.fn(function* outer() { yield* Try.failure("no"); })().run();
        console.log(explain(settled), Error.stackTraceLimit);`);
      expect(printed).to.match(/^Failed with "no"\n {2}in "outer" at .*:4:\d+ 7$/);
    });
  }

  it("leads to the line of a suppressed error too, and says if an undo failed", async () => {
    const reports = [];
    const broken = (value) => value.a.b;
    await Try.success({})
      .pipe(undoWith(broken))
      .flatMap(() => Try.failure("sold out"))
      .pipe(saga)
      .andFinally(() => broken({}))
      .run({ onSuppressed: (error) => reports.push(explain(error)) });
    expect(reports).to.have.length(2);
    expect(reports[0]).to.match(/^Failed with TypeError.*\n {2}at broken .*lines\.test\.js.*\n {2}in "undo"$/);
    expect(reports[1]).to.match(/^Failed with TypeError.*\n {2}at broken .*lines\.test\.js.*$/);
  });

  it("takes no line of a message for a frame", async () => {
    const error = new Error("bad input\n    at forged (/app/forged.js:1:1)");
    expect((await linesOf(Try.failure(error)))[1]).to.match(/^ {2}at .*lines\.test\.js/);
  });

  it("names each branch that a timeout cut off, up to ten", async () => {
    const hanging = (label) => Try.of(deferred).named(label);
    const nested = Try.all([hanging("a"), Try.sleep(1).named("done"), Try.race([hanging("b"), forever]).named("c")]);
    expect(await pathOf(nested.timeout(50))).to.include('  timeout(50) interrupted "a", "b", "c"');
    const many = Try.all(Array.from({ length: 12 }, (_, index) => hanging(`${index}`)));
    expect((await pathOf(many.timeout(50))).at(-1)).to.match(/interrupted "0", .* "9" and 2 more$/);
  });

  it("says why retry stopped while it had attempts left", async () => {
    const stop = async (error, options) => (await pathOf(Try.failure(error).retry({ retries: 5, ...options })))[0];
    expect(await stop({ retryAfterMs: 60_000 })).to.equal(
      "  after 1 attempt: the error asks to wait 60000 ms, which is over maxDelay",
    );
    expect(await stop({ retryable: false })).to.equal("  after 1 attempt: the error is not one to retry");
    expect(await stop({}, { budget: retryBudget({ reserve: 2 }) })).to.equal("  after 3 attempts: the budget is spent");
    expect(await stop({})).to.equal("  after 6 attempts");
  });

  it("keeps the path when a handler fails again with the same error", async () => {
    const inner = Try.failure(new Error("down")).named("inner");
    const rethrow = (error) => {
      throw error;
    };
    expect(await pathOf(inner.recover(rethrow))).to.eql(['  in "inner"']);
    expect(await pathOf(inner.recoverWith((error) => Try.failure(error).named("again")))).to.eql([
      '  in "inner"',
      '  in "again"',
    ]);
  });

  it("takes no memory for that in an endless recursion through a handler", async () => {
    const sizes = [];
    const loop = (count) =>
      Try.of(() => (count % 200_000 === 0 ? heapUsed().then((size) => sizes.push(size)) : undefined))
        .flatMap(() => (count < 400_000 ? Try.failure("again") : Try.success()))
        .named("round")
        .recoverWith(() => loop(count + 1));
    await loop(1).get();
    expect(sizes[1] - sizes[0]).to.be.below(2e6);
  });
});
