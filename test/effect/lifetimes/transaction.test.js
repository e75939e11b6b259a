import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import fc from "fast-check";
import sinon from "sinon";
import { alongside, bulkhead, Left, repeat, TimeoutError, toText, transaction, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { deferred, flush, heapUsed, SEED } from "../../support/helpers.js";
import { after, begin, failAfter, forever, watching } from "../../support/steps.js";

describe("transaction", () => {
  let clock, events, suppressed;
  beforeEach(() => {
    [clock, events, suppressed] = [virtualClock(), [], []];
  });
  afterEach(() => expect(clock.pending, "timers left").to.equal(0));

  const options = () => ({ clock, onSuppressed: (error) => suppressed.push(error) });
  const run = (chain) => chain.run(options());
  const noted = (event) => Try.sleep(10).peek(() => events.push(event));
  /** A transaction whose two ends take 10 ms each. */
  const inTransaction = (step, ends) =>
    transaction(
      () => "tx",
      () => step,
      { commit: () => noted("committed"), rollback: () => noted("rolled back"), ...ends },
    );
  /** Commits from 10 ms to 20 ms. */
  const transfer = () => inTransaction(after(10, 1));

  async function abortAt(ms, chain) {
    const running = begin(chain, options());
    await after(ms).get({ clock });
    running.abort();
    return running;
  }

  it("hands what begin gives to use and commit, and gives the value of use", async () => {
    const ends = { commit: sinon.stub().resolves("ignored"), rollback: sinon.spy() };
    const chain = transaction(
      async () => "tx",
      async (tx) => Try.success(`in ${tx}`),
      ends,
    );
    expect(await chain.get()).to.equal("in tx");
    expect([ends.commit.args, ends.rollback.args]).to.eql([[["tx"]], []]);
    expect(ends.commit.thisValues).to.eql([ends]);
    expect(inTransaction(Try.success(1), { commit() {} }).getSync()).to.equal(1);
  });

  it("rolls back after a failure, a throw or a value that is no step, before the run ends", async () => {
    const error = new Error("no");
    const ends = { commit: sinon.spy(), rollback: () => noted("rolled back") };
    const errorOf = async (use) => (await run(transaction(Object, use, ends))).error;
    expect(await errorOf(() => Try.failure("no"))).to.equal("no");
    expect(await errorOf(sinon.stub().throws(error))).to.equal(error);
    expect(await errorOf(() => 1)).to.be.instanceOf(TypeError);
    expect(events).to.eql(Array(3).fill("rolled back"));
    expect(ends.commit.callCount).to.equal(0);
  });

  it("rolls back to its end after a timeout or an abort, and leaves such a timeout retryable", async () => {
    const { error } = await run(inTransaction(forever).timeout(5).retry({ retries: 1, delay: 0 }));
    expect(error).to.be.instanceOf(TimeoutError);
    expect(clock.now()).to.equal(30);
    expect((await abortAt(5, inTransaction(forever))).cancelled).to.equal(true);
    expect(events).to.eql(Array(3).fill("rolled back"));
  });

  it("rolls back if the cancellation came before the commit, although use succeeded", async () => {
    const { error } = await run(inTransaction(after(10).uncancellable()).timeout(5));
    expect(error).to.be.instanceOf(TimeoutError);
    expect(events).to.eql(["rolled back"]);
  });

  it("fails with a failed commit, and does not roll back", async () => {
    const error = new Error("conflict");
    for (const commit of [sinon.stub().throws(error), sinon.stub().rejects(error), () => new Left(error)]) {
      expect((await run(inTransaction(Try.success(), { commit }))).error).to.equal(error);
    }
    expect([events, suppressed]).to.eql([[], []]);
  });

  it("reports a failed rollback, and keeps the first failure", async () => {
    const chain = inTransaction(Try.failure("first"), { rollback: () => Try.failure("second") });
    expect((await run(chain)).error).to.equal("first");
    expect(suppressed).to.eql(["second"]);
  });

  it("ends nothing after a failed begin", async () => {
    const [error, never] = [new Error("no"), sinon.spy()];
    const chain = transaction(() => Promise.reject(error), never, { commit: never, rollback: never });
    expect((await run(chain)).error).to.equal(error);
    expect(never.callCount).to.equal(0);
  });

  it("does not wait for a begin that is cancelled, and rolls it back when it arrives", async () => {
    const [arrival, never, rollback] = [deferred(), sinon.spy(), sinon.spy()];
    let signal;
    const chain = transaction((context) => (({ signal } = context), arrival), never, { commit: never, rollback });
    expect((await run(chain.timeout(5))).error).to.be.instanceOf(TimeoutError);
    expect([signal.aborted, rollback.callCount]).to.eql([true, 0]);
    arrival.resolve("late");
    await flush();
    expect([rollback.args, never.args]).to.eql([[["late"]], []]);
  });

  describe("when a deadline passes during the commit", () => {
    const WRAPPERS = {
      nothing: (step) => step,
      map: (step) => step.map((n) => n),
      "an async map": (step) => step.map(async (n) => n),
      flatMap: (step) => step.flatMap(Try.success),
      peek: (step) => step.peek(() => undefined),
      named: (step) => step.named("transfer"),
      retry: (step) => step.retry(2),
      "a longer timeout": (step) => step.timeout(1_000),
      "a generator": (step) =>
        Try.gen(function* () {
          return yield* step;
        }),
      "slow cleanup": (step) => step.andFinally(() => Try.sleep(3)),
      using: (step) =>
        Try.using(
          Object,
          () => step,
          () => Try.sleep(3),
        ),
      uncancellable: (step) => step.uncancellable(),
      all: (step) => Try.all([step, Try.of(() => 0)]).map(([n]) => n),
      forEach: (step) => Try.forEach([0], () => step).map(([n]) => n),
      bulkhead: (step) => step.pipe(bulkhead({ concurrency: 1 })),
      alongside: (step) => step.pipe(alongside(Try.of(() => 0).pipe(repeat({ every: 1 })))),
    };

    for (const [name, wrap] of Object.entries(WRAPPERS)) {
      it(`gives the value through ${name}`, async () => {
        expect(await wrap(transfer()).timeout(15).get(options())).to.equal(1);
        expect(events).to.eql(["committed"]);
      });
    }

    it("gives a value just if it committed, through any of those and for any two deadlines", async () => {
      const names = Object.keys(WRAPPERS).filter((name) => !["uncancellable", "retry"].includes(name));
      const wrappers = fc.array(fc.constantFrom(...names), { maxLength: 4 });
      const deadline = fc.integer({ min: 5, max: 35 });
      const wrapped = (step, chosen) => chosen.reduce((inner, name) => WRAPPERS[name](inner), step);
      const seen = new Set();
      const property = async (inner, first, outer, second) => {
        events = [];
        const { ok } = await run(wrapped(wrapped(transfer(), inner).timeout(first), outer).timeout(second));
        expect(events).to.eql([ok ? "committed" : "rolled back"]);
        seen.add(ok);
      };
      await fc.assert(fc.asyncProperty(wrappers, deadline, wrappers, deadline, property), { seed: SEED, numRuns: 400 });
      expect(seen.size).to.equal(2);
    });

    it("gives the values of many commits, under one deadline or one each", async () => {
      const many = Array.from({ length: 2_000 }, () => transfer().map(async (n) => n));
      expect(await Try.all(many).timeout(15).get(options())).to.have.length(2_000);
      expect(await Try.all(many.map((each) => each.timeout(15))).get(options())).to.have.length(2_000);
    });

    it("gives the commit's own failure", async () => {
      const chain = inTransaction(Try.success(), { commit: () => failAfter(10, "conflict") });
      expect((await run(chain.map(String).timeout(5))).error).to.equal("conflict");
      expect(suppressed).to.eql([]);
    });

    it("aborts no signal", async () => {
      const signals = [];
      await inTransaction(watching(signals)).map(String).timeout(5).get(options());
      expect(signals[0].aborted).to.equal(false);
    });

    it("starts no later work, and forbids a retry of that timeout", async () => {
      const later = sinon.spy();
      const chains = [
        transfer().flatMap(() => Try.of(later)),
        transfer().map(deferred),
        Try.forEach([transfer(), Try.of(later)], (step) => step, { concurrency: 1 }),
        Try.all([transfer(), forever]),
      ];
      for (const chain of chains) {
        const start = clock.now();
        expect((await run(chain.timeout(15).retry(3))).error).to.include({ name: "TimeoutError", retryable: false });
        expect(clock.now() - start).to.equal(20);
      }
      expect(events).to.eql(Array(4).fill("committed"));
      expect(later.callCount).to.equal(0);
    });

    it("still ends an endless loop of maps", async () => {
      const loop = () => Try.success().flatMap(loop);
      expect((await run(transfer().flatMap(loop).timeout(15))).error).to.be.instanceOf(TimeoutError);
    });

    it("puts off no deadline of other work in the run", async () => {
      const other = forever.timeout(15).recover(() => clock.now());
      expect(await Try.all([transfer().timeout(12), other]).get(options())).to.eql([1, 15]);
    });

    it("is not put off by a commit in the background", async () => {
      const { error } = await run(after(18).pipe(alongside(transfer())).timeout(15));
      expect(error).to.be.instanceOf(TimeoutError);
    });
  });

  it("forbids a retry of a timeout that comes after the commit, or is the commit's own", async () => {
    const commit = sinon.spy(() => forever.timeout(5));
    const late = transfer().flatMap(() => forever);
    for (const chain of [late.timeout(50), inTransaction(Try.success(), { commit })]) {
      expect((await run(chain.retry(3))).error).to.include({ name: "TimeoutError", retryable: false });
    }
    expect([events, commit.callCount]).to.eql([["committed"], 1]);
  });

  describe("when the run's signal aborts during the commit", () => {
    it("gives the value if no step is left", async () => {
      const signals = [];
      const step = watching(signals).flatMap(() => after(10, 1));
      const guarded = inTransaction(step).timeout(100).retry(1);
      expect(
        await abortAt(
          15,
          guarded.andFinally(() => Try.sleep(1)),
        ),
      ).to.include({ ok: true, value: 1 });
      expect(signals[0].aborted).to.equal(false);
    });

    it("finishes the commit, and starts no step after it", async () => {
      const later = sinon.spy();
      expect((await abortAt(15, transfer().map(later))).cancelled).to.equal(true);
      expect([events, later.callCount]).to.eql([["committed"], 0]);
    });

    it("reports a commit that fails", async () => {
      const chain = inTransaction(Try.success(), { commit: () => failAfter(10, "conflict") });
      expect((await abortAt(5, chain)).cancelled).to.equal(true);
      expect([events, suppressed]).to.eql([[], ["conflict"]]);
    });
  });

  it("keeps the run's async context in each callback", async () => {
    const storage = new AsyncLocalStorage();
    const note = async () => void events.push(storage.getStore());
    const chain = transaction(note, () => Try.of(note).flatMap(() => forever), { commit: note, rollback: note });
    const running = storage.run("mine", () => begin(chain));
    await flush();
    storage.run("theirs", running.abort);
    await running;
    expect(events).to.eql(["mine", "mine", "mine"]);
  });

  it("nests 10,000 deep, and keeps a flat heap over many commits in one run", async () => {
    let commits = 0;
    const ends = { commit: () => void commits++ };
    const nested = (depth) => inTransaction(depth > 1 ? Try.success(depth - 1).flatMap(nested) : Try.success(), ends);
    await nested(10_000).get();
    expect(commits).to.equal(10_000);

    const heaps = [];
    const round = inTransaction(Try.success(), ends).timeout(60_000);
    const measured = round.peek(async () => commits % 30_000 === 0 && heaps.push(await heapUsed()));
    await begin(measured.pipe(repeat({ every: 0, until: () => heaps.length === 3 })));
    expect(heaps[2] - heaps[0]).to.be.below(1_000_000);
  });

  it("names a bad argument, and prints", () => {
    const f = () => undefined;
    expect(() => transaction(Promise.resolve(), f, {})).to.throw(TypeError, "transaction: begin must be a function");
    expect(() => transaction(f, Try.success(), {})).to.throw(TypeError, "transaction: use must be a function");
    expect(() => transaction(f, f)).to.throw(TypeError, "transaction: commit must be a function");
    expect(() => transaction(f, f, { commit: f })).to.throw(TypeError, "transaction: rollback must be a function");
    expect(toText(transaction(f, f, { commit: f, rollback: f }))).to.equal("transaction(f) → unknown");
  });
});
