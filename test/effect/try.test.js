import { expect } from "chai";
import sinon from "sinon";
import { left, right, Try } from "tryline";
import { deferred, flush, rejection } from "../support/helpers.js";
import { begin, forever } from "../support/steps.js";

const boom = new Error("boom");
const failing = Try.of(() => Promise.reject(boom));

describe("making a Try", () => {
  it("runs nothing until a runner is called, and runs afresh each time", async () => {
    let calls = 0;
    const chain = Try.of(() => ++calls).map((n) => n * 10);
    await flush();
    expect(calls).to.equal(0);
    expect([await chain.get(), await chain.get()]).to.eql([10, 20]);
  });

  it("is not thenable", async () => {
    const work = sinon.spy();
    const chain = Try.of(work);
    expect(await chain).to.equal(chain);
    expect(work.called).to.equal(false);
  });

  it("keeps branches of one Try apart", async () => {
    const base = Try.success(3);
    const [doubled, broken] = [base.map((n) => n * 2), base.flatMap(() => failing)];
    expect(await rejection(broken.get())).to.equal(boom);
    expect([await doubled.get(), await base.get()]).to.eql([6, 3]);
  });

  it("runs sync steps back to back, before get returns", () => {
    const seen = [];
    void Try.of(() => seen.push(1))
      .flatMap(() => right(seen.push(2)))
      .timeout(100)
      .retry(1)
      .andFinally(() => seen.push(3))
      .get();
    expect(seen).to.eql([1, 2, 3]);
  });

  it("makes a Try of any step", async () => {
    expect(await Try.from(right(1)).get()).to.equal(1);
    expect(await rejection(Try.from(left("no")).get())).to.equal("no");
  });

  it("combines values in order, with a sync or async function", async () => {
    const parts = [Try.success("a"), Try.of(async () => "b"), right("c")];
    expect(await Try.combine(...parts, (a, b, c) => a + b + c).get()).to.equal("abc");
    expect(await Try.combine(...parts, async (...all) => all.length).get()).to.equal(3);
    expect(await Try.combine(() => "none").get()).to.equal("none");
  });

  it("stops combining at the first failure", async () => {
    const later = sinon.spy();
    expect(await rejection(Try.combine(failing, Try.of(later), later).get())).to.equal(boom);
    expect(later.called).to.equal(false);
  });

  it("pipes operators from left to right", async () => {
    const append = (text) => (chain) => chain.map((value) => value + text);
    expect(await Try.success("a").pipe(append("b"), append("c")).pipe().get()).to.equal("abc");
  });
});

describe("runners", () => {
  it("run gives a settled Try, and never rejects", async () => {
    expect(await Try.of(async () => 1).run()).to.eql({ ok: true, value: 1 });
    expect(await failing.run()).to.eql({ ok: false, error: boom, cancelled: false });
  });

  it("a settled Try goes on without running the original again", async () => {
    const work = sinon.stub().returns(2);
    const settled = await Try.of(work).run();
    expect(await settled.map((n) => n + 1).get()).to.equal(3);
    expect(await (await failing.run()).recover((error) => error).get()).to.equal(boom);
    expect(work.callCount).to.equal(1);
  });

  it("a cancelled Try, run again, fails with the reason", async () => {
    const run = begin(forever);
    run.abort(boom);
    const settled = await run;
    expect(settled).to.eql({ ok: false, error: boom, cancelled: true });
    expect(await settled.run()).to.eql({ ok: false, error: boom, cancelled: false });
    expect(await settled.getOrElse("recovered")).to.equal("recovered");
  });

  it("getOrElse, getOrElseGet and getOrElseThrow leave a success alone", async () => {
    const unused = sinon.spy();
    const one = Try.success(1);
    expect([await one.getOrElse(0), await one.getOrElseGet(unused), await one.getOrElseThrow(unused)]).to.eql([
      1, 1, 1,
    ]);
    expect(unused.called).to.equal(false);
  });

  it("getOrElse, getOrElseGet and getOrElseThrow answer a failure", async () => {
    expect(await failing.getOrElse(String)).to.equal(String);
    expect(await failing.getOrElseGet(async (error) => error.message)).to.equal("boom");
    const mapped = await rejection(failing.getOrElseThrow(async (cause) => new RangeError("mapped", { cause })));
    expect(mapped).to.be.instanceOf(RangeError).and.include({ cause: boom });
  });

  it("getOrElse and its kin do not see cancellation", async () => {
    const options = { signal: AbortSignal.abort("stop") };
    expect(await rejection(forever.getOrElse(0, options))).to.equal("stop");
    expect(await rejection(forever.getOrElseGet(() => 0, options))).to.equal("stop");
    expect(await rejection(forever.getOrElseThrow(() => boom, options))).to.equal("stop");
  });

  it("async runners reject bad arguments rather than throw", async () => {
    const one = Try.success(1);
    const messageOf = async (promise) => (await rejection(promise)).message;
    expect(await messageOf(one.get(new AbortController().signal))).to.equal(
      "get: options must be an object, but got [AbortSignal]",
    );
    expect(await messageOf(one.get({ signal: new AbortController() }))).to.match(/signal must be an AbortSignal/);
    expect(await messageOf(one.get({ clock: {} }))).to.match(/clock must be made by virtualClock/);
    expect(await messageOf(one.getOrElseGet(5))).to.equal("getOrElseGet: handler must be a function, but got 5");
    expect((await one.run({ onSuppressed: 1 })).error.message).to.match(/onSuppressed must be a function/);
  });

  it("getSync returns the value or throws the failure", () => {
    expect(Try.all([Try.success(1).timeout(5), right(2)]).getSync()).to.eql([1, 2]);
    expect(() => Try.failure(boom).getSync()).to.throw(boom);
  });

  it("getSync cancels the run at an async step, and says so", async () => {
    const pending = deferred();
    const [cleanup, later] = [sinon.spy(), sinon.spy()];
    let given;
    const chain = Try.of(({ signal }) => ((given = signal), pending))
      .map(later)
      .andFinally(cleanup);
    expect(() => chain.getSync()).to.throw(/getSync: a step is async/);
    expect([given.aborted, cleanup.callCount]).to.eql([true, 1]);
    pending.reject(boom);
    await flush();
    expect(later.called).to.equal(false);
  });

  it("getSync never pauses, however long the chain", () => {
    const count = (n) => (n < 2_000_000 ? Try.success(n + 1).flatMap(count) : Try.success(n));
    expect(count(0).getSync()).to.equal(2_000_000);
  });
});

describe("asking a Try", () => {
  const answers = (step) => [step.isSuccess(), step.isFailure(), step.getCause()];

  it("answers at once on success, failure and settled Trys", async () => {
    expect(answers(Try.success(1))).to.eql([true, false, undefined]);
    expect(answers(Try.failure(boom))).to.eql([false, true, boom]);
    expect(answers(await Try.of(() => 1).run())).to.eql([true, false, undefined]);
    expect(answers(await failing.run())).to.eql([false, true, boom]);
  });

  it("throws on a chain that has not run", () => {
    for (const method of ["isSuccess", "isFailure", "getCause"]) {
      expect(() => Try.of(() => 1)[method]()).to.throw(new RegExp(`^${method}: .*await run\\(\\) first`));
    }
  });

  it("reports a chain's latest run, through any runner", async () => {
    let works = false;
    const chain = Try.success(1).flatMap(() => (works ? right(1) : left(boom)));
    for (const runner of ["get", "run", "getOrElse", "getSync"]) {
      for (works of [false, true]) {
        await Promise.allSettled([(async () => chain[runner]())()]);
        expect(answers(chain), runner).to.eql(works ? [true, false, undefined] : [false, true, boom]);
      }
    }
  });

  it("does not keep the value of a chain's latest run", async () => {
    const chain = Try.of(() => ({}));
    const value = new WeakRef(await chain.get());
    await flush();
    globalThis.gc();
    expect([value.deref(), chain.isSuccess()]).to.eql([undefined, true]);
  });
});
