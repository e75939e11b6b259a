import { expect } from "chai";
import { bulkhead, cache, circuitBreaker, hedge, rateLimit, stream, Try } from "tryline";
import { explore } from "tryline/testing";
import { holdsWithFaults, io, meter } from "./fakes.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function holdsForSeeds(scenario) {
  const { runs } = await explore(scenario, { seeds: 5 });
  expect(runs).to.be.above(20);
}

async function holds(scenario) {
  await holdsForSeeds(scenario);
  await holdsWithFaults(scenario);
}

describe("the library under explore", () => {
  it("bulkhead keeps its limit and its order, and loses no permit", () =>
    holds(() => {
      const { seen, work } = meter();
      const limit = bulkhead({ concurrency: 2, queue: 2 });
      const impatient = (id) => work(id, Try.sleep(5)).pipe(limit).timeout(5);
      return {
        program: Try.allSettled([work(0).pipe(limit), impatient(1), impatient(2), work(3).pipe(limit)]),
        check() {
          expect(seen.now).to.equal(0);
          expect(seen.most).to.be.at.most(2);
          expect(seen.started).to.eql(seen.started.toSorted());
          return Try.all(times(2, () => Try.sleep(10).pipe(limit))).timeout(11);
        },
      };
    }));

  it("rateLimit never starts more than its limit in a window, and serves later callers", () =>
    holds((clock) => {
      const starts = [];
      const call = Try.of(async () => starts.push(clock.now())).pipe(rateLimit({ limit: 2, per: 100 }));
      return {
        program: Try.allSettled([call, call.retry(1), call.timeout(100), call.timeout(50), call, call]),
        check: () =>
          Try.all([call, call])
            .timeout(101)
            .peek(() => starts.slice(2).forEach((start, index) => expect(start - starts[index]).to.be.at.least(100))),
      };
    }));

  it("circuitBreaker lets one probe through at a time, and can always close again", () =>
    holds(() => {
      const { seen, work } = meter();
      const breaker = circuitBreaker({ failures: 1, cooldown: 100, onStateChange: async () => {} });
      const probe = work("probe", io.flatMap(() => Try.sleep(5)).flatMap(Try.failure)).pipe(breaker);
      return {
        program: Try.failure(new Error("down"))
          .pipe(breaker)
          .recoverWith(() => Try.sleep(100))
          .flatMap(() => Try.allSettled([probe.timeout(5), probe, Try.sleep(5).flatMap(() => probe)])),
        check() {
          expect(seen.most).to.be.at.most(1);
          return Try.sleep(100)
            .flatMap(() => io.pipe(breaker))
            .map(() => breaker.state === "closed");
        },
      };
    }));

  it("hedge leaves no attempt running, and survives the failure of one that is not alone", () =>
    holdsForSeeds((clock) => {
      const { seen, work } = meter();
      const attempt = work(
        "value",
        Try.sleep(20).flatMap(() => io),
      );
      return {
        program: attempt.pipe(hedge({ after: 10, attempts: 3 })),
        check({ value, cancelled }) {
          expect([seen.now, cancelled ? "value" : value]).to.eql([0, "value"]);
          expect(seen.started.length).to.be.at.most(3);
          expect(clock.now()).to.be.at.most(30);
        },
      };
    }));

  it("cache shares a load, leaves none running, and keeps nothing that was invalidated", () =>
    holds(() => {
      const { seen, work } = meter();
      let version = 0;
      const read = cache(() => work(version, Try.combine(io, Try.sleep(5), String)));
      const update = io.map(() => read.invalidate("key", version++));
      return {
        program: Try.allSettled([read("key").timeout(5), read("key"), update.flatMap(() => read("key"))]),
        check() {
          expect(seen.now).to.equal(0);
          expect(seen.started.length).to.be.at.most(2);
          return read("key").map((value) => value === version);
        },
      };
    }));

  it("stream keeps its limit and order, and leaves nothing running", () =>
    holds((clock) => {
      const { seen, work } = meter();
      const results = [];
      const consume = async ({ signal }) => {
        for await (const id of stream([0, 1, 2, 3], (id) => work(id), { concurrency: 2, signal, clock })) {
          results.push(id);
        }
      };
      return {
        program: Try.of(consume),
        check({ ok }) {
          expect(results).to.eql([0, 1, 2, 3].slice(0, ok ? 4 : results.length));
          expect([seen.now, seen.most <= 2]).to.eql([0, true]);
        },
      };
    }));

  it("all the policies together release everything", () =>
    holds(() => {
      const { seen, work } = meter();
      const policies = [
        bulkhead({ concurrency: 1 }),
        rateLimit({ limit: 2, per: 10 }),
        circuitBreaker({ failures: 2, cooldown: 10 }),
        hedge({ after: 5 }),
      ];
      const call = (id) => work(id, Try.combine(Try.sleep(5), io, String)).pipe(...policies);
      const read = cache((id) => call(id).timeout(10).retry({ retries: 2, delay: 5 }));
      return {
        program: Try.forEach([0, 1, 0], read, { concurrency: 3 }),
        check() {
          expect([seen.now, seen.most <= 1]).to.eql([0, true]);
          return Try.sleep(20).flatMap(() => call(9).timeout(6));
        },
      };
    }));
});
