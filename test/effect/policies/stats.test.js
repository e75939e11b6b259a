import { expect } from "chai";
import { adaptiveLimit, bulkhead, circuitBreaker, rateLimit, Try } from "tryline";
import { fakeTime } from "../../support/helpers.js";
import { begin } from "../../support/steps.js";

describe("stats", () => {
  const limiters = {
    bulkhead: () => bulkhead({ concurrency: 2, queue: 1 }),
    rateLimit: () => rateLimit({ limit: 2, per: 10, queue: 1 }),
    adaptiveLimit: () => adaptiveLimit({ max: 2, queue: 1 }),
  };
  for (const [name, make] of Object.entries(limiters)) {
    it(`of ${name} are a snapshot of its calls`, async () => {
      const clock = fakeTime();
      const limit = make();
      for (let count = 0; count < 5; count++) void begin(Try.sleep(10).pipe(limit));
      const busy = limit.stats;
      await clock.tickAsync(20);
      expect([busy, limit.stats]).to.eql([
        { active: 2, queued: 1, limit: 2, rejected: 2 },
        { active: 0, queued: 0, limit: 2, rejected: 2 },
      ]);
    });
  }

  it("of a breaker count outcomes, refusals and openings", async () => {
    const breaker = circuitBreaker({ failures: 2 });
    const calls = [Try.success(), Try.failure("a"), Try.failure("b"), Try.success()];
    for (const call of calls) await call.pipe(breaker).run();
    expect(breaker.stats).to.eql({ successes: 1, failures: 2, rejected: 1, opened: 1 });
  });
});
