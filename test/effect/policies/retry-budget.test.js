import { expect } from "chai";
import { hedge, retryBudget, Try } from "tryline";
import { virtualClock } from "tryline/testing";

describe("retryBudget", () => {
  let clock;
  let attempts;
  beforeEach(() => {
    clock = virtualClock();
    attempts = 0;
  });
  const counted = (step) => Try.of(() => attempts++).flatMap(() => step);
  const down = counted(Try.failure("down"));

  it("bounds nested retries together", async () => {
    const nested = (options) => down.retry(options).retry(options).retry(options).run({ clock });
    await nested({ retries: 3 });
    expect(attempts).to.equal(64);
    attempts = 0;
    await nested({ retries: 3, budget: retryBudget() });
    expect(attempts).to.equal(11);
  });

  it("lets the failure stand at once when it is spent, until successes have earned a token", async () => {
    const budget = retryBudget({ reserve: 1 });
    const succeed = async (times) => {
      while (times-- > 0) await Try.success().retry({ budget }).get();
    };
    const retried = async () => {
      attempts = 0;
      expect((await down.retry({ budget }).run({ clock })).error).to.equal("down");
      return attempts - 1;
    };
    expect(await retried()).to.equal(1);
    await succeed(9);
    const before = clock.now();
    expect([await retried(), clock.now() - before]).to.eql([0, 0]);
    await succeed(1);
    expect(await retried()).to.equal(1);
    await succeed(100);
    expect(budget.stats).to.eql({ tokens: 1, granted: 2, rejected: 3 });
  });

  it("charges nothing for a failure that is not retried", async () => {
    const budget = retryBudget();
    await Try.failure({ retryable: false }).retry({ budget }).run();
    await down.retry({ retries: 0, budget }).run();
    expect(budget.stats).to.eql({ tokens: 10, granted: 0, rejected: 0 });
  });

  it("pays for hedges, and a call that gets none goes on", async () => {
    const budget = retryBudget({ reserve: 2, ratio: 0.25 });
    const slow = counted(Try.sleep(100)).pipe(hedge({ after: 10, budget }));
    await Try.all([slow, slow, slow]).get({ clock });
    expect([attempts, budget.stats]).to.eql([5, { tokens: 0.75, granted: 2, rejected: 1 }]);
  });

  it("says what is wrong with its options", () => {
    expect(() => retryBudget({ ratio: -1 })).to.throw(RangeError, "retryBudget: ratio must be");
    expect(() => retryBudget({ reserve: "9" })).to.throw(TypeError, "retryBudget: reserve must be");
    expect(() => down.retry({ budget: 3 })).to.throw(TypeError, "retry: budget must be");
    expect(() => hedge({ after: 1, budget: {} })).to.throw(TypeError, "hedge: budget must be");
  });
});
