import { createServer } from "node:http";
import { expect } from "chai";
import sinon from "sinon";
import { cache, hedge, rateLimit, Try } from "tryline";
import { http } from "tryline/http";
import { virtualClock } from "tryline/testing";
import { systemClock } from "../../src/runtime/clock.js";
import { closeServers, serve } from "../interop/http/server.js";
import { deferred, fakeTime, flush } from "../support/helpers.js";

/** A step that keeps its signal in `seen`. */
const opening = (seen) => Try.of(({ signal }) => void seen.push(signal));

/** A clock that pauses the run once, at the first step for which `isDue` holds, until `gate` resolves. */
function pausingOnce(isDue, gate) {
  let paused = false;
  return {
    ...systemClock,
    observer: {
      enter(fiber, proceed) {
        fiber.run.steps = Math.min(fiber.run.steps, 0);
        proceed();
      },
    },
    pause: () => (!paused && isDue() ? ((paused = true), gate) : undefined),
  };
}

describe("races", () => {
  afterEach(closeServers);

  describe("signals", () => {
    for (const [name, wrap] of Object.entries({
      retry: (step) => step.retry(1),
      timeout: (step) => step.timeout(1_000),
      all: (step) => Try.all([step]),
    })) {
      it(`stay live for uncancellable work inside ${name}, whose result the timeout gives`, async () => {
        const time = fakeTime();
        const seen = [];
        const result = opening(seen)
          .flatMap(() => wrap(Try.sleep(50).uncancellable()))
          .timeout(10)
          .run();
        await time.tickAsync(50);
        expect([(await result).ok, seen[0].aborted]).to.eql([true, false]);
      });
    }

    it("do not abort for a winner that the timeout gives after a loser's cleanup", async () => {
      const time = fakeTime();
      const seen = [];
      const loser = Try.sleep(1_000).andFinally(() => Try.sleep(50));
      const result = Try.race([loser, opening(seen)])
        .timeout(10)
        .run();
      await time.tickAsync(50);
      expect({ ok: (await result).ok, aborted: seen[0].aborted }).to.eql({ ok: true, aborted: false });
    });

    it("abort for a loser that was in its cleanup when it lost", async () => {
      const time = fakeTime();
      const seen = [];
      const result = Try.race([opening(seen).andFinally(() => Try.sleep(50)), Try.sleep(10)]).get();
      await time.tickAsync(50);
      await result;
      expect(seen[0].aborted).to.equal(true);
    });

    it("abort for a hedged attempt that was in its cleanup when it lost", async () => {
      const time = fakeTime();
      const seen = [];
      const result = opening(seen)
        .andFinally(() => Try.sleep(seen.length === 1 ? 50 : 1))
        .pipe(hedge({ after: 10 }))
        .get();
      await time.tickAsync(50);
      await result;
      expect(seen.map(({ aborted }) => aborted)).to.eql([true, false]);
    });

    it("abort before a release that waits for that, when cancelled during an inner cleanup", async () => {
      const time = fakeTime();
      const inner = Try.success()
        .andFinally(() => Try.sleep(50))
        .map(String)
        .retry(1);
      const released = sinon.spy();
      void Try.using(
        ({ signal }) => signal,
        () => inner,
        (signal) => released(signal.aborted),
      )
        .timeout(10)
        .run();
      await time.tickAsync(50);
      expect(released.args).to.eql([[true]]);
    });

    it("abort when a step after finished uncancellable work is cancelled", async () => {
      const time = fakeTime();
      const seen = [];
      const result = opening(seen)
        .uncancellable()
        .flatMap(() => Try.sleep(50))
        .timeout(10)
        .run();
      await time.tickAsync(10);
      expect([(await result).ok, seen[0].aborted]).to.eql([false, true]);
    });
  });

  describe("the failure of uncancellable work", () => {
    const error = new Error("commit failed");
    const commit = Try.sleep(50)
      .flatMap(() => Try.failure(error))
      .uncancellable();

    async function timesSeen(chain, abortAt) {
      const time = fakeTime();
      const onSuppressed = sinon.spy();
      const controller = new AbortController();
      if (abortAt) setTimeout(() => controller.abort(), abortAt);
      const result = chain.run({ onSuppressed, signal: controller.signal });
      await time.tickAsync(50);
      return onSuppressed.withArgs(error).callCount + Number((await result).error === error);
    }

    it("is reported when the run is aborted after the deadline", async () => {
      expect(await timesSeen(commit.timeout(10), 20)).to.equal(1);
    });

    it("is reported when an outer deadline skips its handler", async () => {
      expect(await timesSeen(commit.timeout(1_000).retry(1).timeout(10))).to.equal(1);
    });

    it("is reported for each of 20,000 branches", async () => {
      const [controller, database] = [new AbortController(), deferred()];
      let [begun, reported] = [0, 0];
      const write = Try.of(() => (begun++, database)).uncancellable();
      const result = Try.all(Array(20_000).fill(write)).run({
        signal: controller.signal,
        onSuppressed: () => reported++,
      });
      while (begun < 20_000) await flush();
      controller.abort();
      database.reject(error);
      expect([(await result).cancelled, reported]).to.eql([true, 20_000]);
    });

    it("is not both given and reported", async () => {
      expect(await timesSeen(commit.named("commit").timeout(10))).to.equal(1);
    });
  });

  it("does not repeat a POST when a second deadline passes during its cleanup", async () => {
    const time = fakeTime();
    let posts = 0;
    const arrived = deferred();
    const server = createServer((_request, response) => (++posts === 1 ? arrived.resolve() : response.end()));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    try {
      const result = http
        .post(`http://127.0.0.1:${server.address().port}`)
        .andFinally(() => (posts === 1 ? Try.sleep(100) : undefined))
        .timeout(100)
        .timeout(150)
        .retry({ retries: 1, delay: 0 })
        .run();
      await arrived;
      await time.tickAsync(200);
      await result;
      expect(posts).to.equal(1);
    } finally {
      server.closeAllConnections();
      server.close();
    }
  });

  for (const [name, share] of Object.entries({
    "a cache": (post) => cache(() => post)(),
    "a cache of a cache": (post) => cache(cache(() => post))(),
  })) {
    it(`does not repeat a POST that callers of ${name} share when their deadlines pass`, async () => {
      const { api, arrived } = await serve(() => {});
      const clock = virtualClock({ manual: true });
      const call = share(api.post("/")).timeout(10);
      const results = [call.run({ clock }), call.run({ clock })];
      await arrived;
      await clock.advance(10);
      expect((await Promise.all(results)).map(({ error }) => error.retryable)).to.eql([false, false]);
    });
  }

  it("starts no cleanup with an already aborted signal", async () => {
    const cleanup = sinon.spy();
    await Try.of(sinon.spy()).andFinally(cleanup).run({ signal: AbortSignal.abort() });
    expect(cleanup.callCount).to.equal(0);
  });

  it("copies a deep stack a bounded number of times, however often it waits", () => {
    const length = 2_000;
    let chain = Try.success(0);
    for (let index = 0; index < length; index++) chain = chain.flatMap((n) => Try.of(() => n + 1).timeout(1_000));
    const { slice } = Array.prototype;
    let copied = 0;
    Array.prototype.slice = function (...args) {
      copied += this.length;
      return slice.apply(this, args);
    };
    try {
      chain.getSync();
    } finally {
      Array.prototype.slice = slice;
    }
    expect(copied).to.be.below(50 * length);
  });

  it("hands the event loop back in a long cached recursion", async () => {
    let turned = false;
    void flush().then(() => (turned = true));
    const step = cache((n) => (turned || n === 100_000 ? Try.success(turned) : step(n + 1)));
    expect(await step(0).get()).to.equal(true);
  });

  it("runs a sync cached recursion of depth 100 with getSync", () => {
    const sum = cache((n) => (n === 0 ? Try.success(0) : sum(n - 1).map((total) => total + n)));
    expect(sum(100).getSync()).to.equal(5_050);
  });

  for (const step of [1, 2, 3, 4]) {
    it(`keeps a rate limit when a call is paused before its step ${step}`, async () => {
      const time = fakeTime();
      const starts = [];
      const call = Try.of(() => starts.push(performance.now())).pipe(rateLimit({ limit: 1, per: 100 }));
      const gate = deferred();
      let count = 0;
      const first = call.get({ clock: pausingOnce(() => ++count === step, gate) });
      const second = call.get();
      await time.tickAsync(90);
      gate.resolve();
      await time.tickAsync(200);
      await Promise.all([first, second]);
      expect(starts[1] - starts[0]).to.be.at.least(100);
    });
  }

  it("waits for a source to close when its next() has settled since the failure", async () => {
    const time = fakeTime();
    const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const events = [];
    async function* source() {
      try {
        yield* [0, 1];
        await wait(20);
        yield 2;
      } finally {
        await wait(5);
        events.push("closed");
      }
    }
    const steps = [Try.sleep(10).flatMap(() => Try.failure("no")), Try.sleep(99).andFinally(() => Try.sleep(50))];
    const result = Try.forEach(source(), (index) => steps[index], { concurrency: 3 }).run();
    void result.then(() => events.push("settled"));
    await time.tickAsync(100);
    expect(events).to.eql(["closed", "settled"]);
  });
});
