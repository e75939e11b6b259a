import { expect } from "chai";
import sinon from "sinon";
import { right, TimeoutError, Try } from "tryline";
import { deferred, fakeTime, flush, rejection } from "../../support/helpers.js";
import { after, begin, failAfter, finish, forever, watching } from "../../support/steps.js";

const [a, b] = [new Error("a"), new Error("b")];

describe("andFinally", () => {
  for (const [outcome, step] of Object.entries({ success: right(1), failure: Try.failure(a), cancellation: forever })) {
    it(`runs once, innermost first, to its end and with a live signal, on ${outcome}`, async () => {
      const [seen, signals] = [[], []];
      const cleanup = (name) => () => watching(signals, flush).peek(() => seen.push(name));
      const run = begin(Try.from(step).andFinally(cleanup("inner")).andFinally(cleanup("outer")));
      if (step === forever) run.abort();
      await run;
      expect(seen).to.eql(["inner", "outer"]);
      expect(signals.map(({ aborted }) => aborted)).to.eql([false, false]);
    });
  }

  it("runs all three finalizers when the middle one throws, and keeps the first failure", async () => {
    const [first, last, onSuppressed] = [sinon.spy(), sinon.spy(), sinon.spy()];
    const chain = Try.failure(a).andFinally(first).andFinally(sinon.stub().throws(b)).andFinally(last);
    expect(await rejection(chain.get({ onSuppressed }))).to.equal(a);
    expect([first.args, last.args, onSuppressed.args]).to.eql([[[]], [[]], [[b]]]);
  });

  it("reports to console.error by default, and when onSuppressed fails", async () => {
    const log = sinon.stub(console, "error");
    const own = new Error("own");
    const chain = Try.failure(a).andFinally(() => Promise.reject(b));
    for (const onSuppressed of [undefined, sinon.stub().throws(own), sinon.stub().rejects(own)]) {
      expect(await rejection(chain.get({ onSuppressed }))).to.equal(a);
    }
    await flush();
    expect(log.args).to.eql([[b], [own, b], [own, b]]);
  });

  it("finishes when the run is cancelled in the middle of it, and reports its failure", async () => {
    const [cleanup, onSuppressed] = [deferred(), sinon.spy()];
    const chain = Try.success(1).andFinally(() => cleanup);
    const run = begin(chain, { onSuppressed });
    run.abort(a);
    await flush();
    cleanup.reject(b);
    expect(await run).to.eql({ ok: false, error: a, cancelled: true });
    expect(onSuppressed.args).to.eql([[b]]);
  });

  it("can have a timeout of its own", async () => {
    const [clock, onSuppressed] = [fakeTime(), sinon.spy()];
    const chain = forever.andFinally(() => forever.timeout(5)).timeout(10);
    expect((await finish(clock, chain, { onSuppressed })).error.message).to.equal("Timed out after 10 ms");
    expect([clock.now, onSuppressed.args[0][0].message]).to.eql([15, "Timed out after 5 ms"]);
  });
});

describe("Try.using", () => {
  it("acquires, uses and releases, each sync or async", async () => {
    for (const give of [(value) => value, async (value) => value]) {
      const release = sinon.spy(give);
      const chain = Try.using(
        () => give("file"),
        (file) => give(right(`read ${file}`)),
        release,
      );
      expect([await chain.get(), release.args]).to.eql(["read file", [["file"]]]);
    }
  });

  it("releases nothing when acquire fails", async () => {
    const unused = sinon.spy();
    for (const acquire of [sinon.stub().throws(a), sinon.stub().rejects(a)]) {
      expect(await rejection(Try.using(acquire, unused, unused).get())).to.equal(a);
    }
    expect(unused.called).to.equal(false);
  });

  it("fails with use's error, and reports release's", async () => {
    const onSuppressed = sinon.spy();
    const chain = Try.using(() => 1, sinon.stub().throws(a), sinon.stub().rejects(b));
    expect([await rejection(chain.get({ onSuppressed })), onSuppressed.args]).to.eql([a, [[b]]]);
  });

  it("releases through Symbol.asyncDispose, or else Symbol.dispose", async () => {
    const [async, sync] = [sinon.spy(), sinon.spy()];
    const resources = [{ [Symbol.asyncDispose]: async, [Symbol.dispose]: sync }, { [Symbol.dispose]: sync }, null];
    for (const resource of resources) await Try.using(() => resource, right).get();
    expect([async.thisValues, sync.thisValues]).to.eql([[resources[0]], [resources[1]]]);
  });

  it("refuses to use a resource that it could not release", async () => {
    const use = sinon.spy();
    expect((await rejection(Try.using(() => ({}), use).get())).message).to.match(/must be disposable/);
    expect(use.called).to.equal(false);
  });

  it("times out on time during acquire, and releases a resource that still arrives", async () => {
    const [clock, arrival, use, onSuppressed] = [fakeTime(), deferred(), sinon.spy(), sinon.spy()];
    const release = sinon.stub().rejects(b);
    let given;
    const chain = Try.using(({ signal }) => ((given = signal), arrival), use, release).timeout(50);
    expect((await finish(clock, chain, { onSuppressed })).error).to.be.instanceOf(TimeoutError);
    expect([clock.now, given.aborted, release.called]).to.eql([50, true, false]);
    arrival.resolve("connection");
    await flush();
    expect([use.called, release.args, onSuppressed.args]).to.eql([false, [["connection"]], [[b]]]);
  });

  it("drops the rejection of an abandoned acquire", async () => {
    const [arrival, release] = [deferred(), sinon.spy()];
    const run = begin(Try.using(() => arrival, right, release));
    run.abort(a);
    arrival.reject(b);
    expect([(await run).error, release.called]).to.eql([a, false]);
  });

  it("releases once, whichever microtask the cancellation comes in", async () => {
    for (let ticks = 0; ticks < 8; ticks++) {
      const release = sinon.spy();
      const run = begin(
        Try.using(
          async () => "lock",
          () => forever,
          release,
        ),
      );
      for (let tick = 0; tick < ticks; tick++) await undefined;
      run.abort();
      await run;
      await flush();
      expect(release.callCount, `after ${ticks}`).to.equal(1);
    }
  });
});

describe("uncancellable", () => {
  it("makes a cancelled run wait, with a live signal, and then starts nothing", async () => {
    const [work, signals, later] = [deferred(), [], sinon.spy()];
    const run = begin(
      watching(signals)
        .flatMap(() => watching(signals, () => work).uncancellable())
        .map(later),
    );
    run.abort(a);
    expect(await Promise.race([run, flush()])).to.equal(undefined);
    expect(signals.map(({ aborted }) => aborted)).to.eql([false, false]);
    work.resolve();
    expect(await run).to.eql({ ok: false, error: a, cancelled: true });
    expect([later.called, ...signals.map(({ aborted }) => aborted)]).to.eql([false, true, false]);
  });

  it("does not start once the run is cancelled", async () => {
    const work = sinon.spy();
    await Try.of(work).uncancellable().run({ signal: AbortSignal.abort() });
    expect(work.called).to.equal(false);
  });

  it("gives its result past a deadline when nothing else was left to do", async () => {
    const [clock, onSuppressed] = [fakeTime(), sinon.spy()];
    const written = after(30, "written").uncancellable();
    for (const chain of [written, written.named("write").recover(String).retry(2).timeout(5)]) {
      expect(await finish(clock, chain.timeout(10))).to.eql({ ok: true, value: "written" });
    }
    expect((await finish(clock, failAfter(30, a).uncancellable().timeout(10), { onSuppressed })).error).to.equal(a);
    expect(onSuppressed.called).to.equal(false);
    expect((await finish(clock, written.map(String).timeout(10))).error).to.be.instanceOf(TimeoutError);
  });

  it("reports a failure that a cancellation would hide", async () => {
    const [clock, onSuppressed] = [fakeTime(), sinon.spy()];
    const write = failAfter(30, a).uncancellable();
    expect((await finish(clock, Try.race([write, after(10, "won")]), { onSuppressed })).value).to.equal("won");
    expect((await finish(clock, write.recover(String).timeout(10), { onSuppressed })).error.name).to.match(/Timeout/);
    expect(onSuppressed.args).to.eql([[a], [a]]);
  });
});
