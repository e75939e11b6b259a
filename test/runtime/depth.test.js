import { expect } from "chai";
import { right, TimeoutError, Try } from "tryline";
import { fakeTime, flush } from "../support/helpers.js";
import { begin, forever, watching } from "../support/steps.js";

function nest(depth, wrap, innermost = Try.success(0)) {
  let chain = innermost;
  for (let level = 0; level < depth; level++) chain = wrap(chain);
  return chain;
}
const increment = (n) => n + 1;

describe("depth costs no stack", () => {
  it("in 1,000,000 left-nested steps", async () => {
    expect(await nest(500_000, (chain) => chain.map(increment).flatMap(right)).get()).to.equal(500_000);
  });

  it("in 1,000,000 right-nested steps", async () => {
    const depthOf = (n) => Try.success(n).flatMap(() => (n > 0 ? depthOf(n - 1).map(increment) : right(0)));
    expect(await depthOf(1_000_000).get()).to.equal(1_000_000);
  });

  const wrappers = {
    generators: (inner) =>
      Try.gen(function* () {
        return yield* inner;
      }),
    timeouts: (inner) => inner.timeout(600_000),
    retries: (inner) => inner.retry(0),
    "all calls": (inner) => Try.all([inner]).map(([value]) => value),
    finalizers: (inner) => inner.andFinally(() => {}),
  };
  for (const [kind, wrap] of Object.entries(wrappers)) {
    it(`in 100,000 nested ${kind}, finished or cancelled`, async () => {
      expect(await nest(100_000, wrap, Try.of(flush).map(String)).get()).to.equal("undefined");
      const signals = [];
      const innermost = watching(signals).flatMap(() => forever);
      const run = begin(nest(100_000, wrap, innermost));
      while (signals.length === 0) await flush();
      run.abort();
      expect([(await run).cancelled, signals[0].aborted]).to.eql([true, true]);
    });
  }

  it("when the outermost of 100,000 timeouts fires", async () => {
    const [clock, signals] = [fakeTime(), []];
    const innermost = watching(signals).flatMap(() => forever);
    const settled = nest(100_000, (inner) => inner.timeout(Infinity), innermost)
      .timeout(10)
      .run();
    while (signals.length === 0) await flush();
    clock.tick(10);
    expect((await settled).error).to.be.instanceOf(TimeoutError);
  });
});
