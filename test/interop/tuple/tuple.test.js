import { runInNewContext } from "node:vm";
import { expect } from "chai";
import sinon from "sinon";
import { left, maybe, Try } from "tryline";
import { ensureError, fromTuple, getFailureReason, isError, isErrorOrNoData, isFailure } from "tryline/tuple";
import { isSuccess, isTrySuccess, toTuple, tryCatch, tryFn, tryMap, tryPipe, tryPromise } from "tryline/tuple";
import { deferred, rejection } from "../../support/helpers.js";

const boom = new Error("boom");
const raise = (error) => () => {
  throw error;
};

describe("tryline/tuple", () => {
  const captures = {
    tryCatch,
    tryFn: (work) => tryFn(work)(),
    "an async tryFn": (work) => tryFn(async () => work())(),
    tryPromise: (work) => tryPromise(Promise.resolve().then(work)),
    tryMap: async (work) => (await tryMap([1], work))[0],
    tryPipe: (work) => tryPipe(String, work)(),
    toTuple: (work) => toTuple(Try.of(work)),
  };
  for (const [name, capture] of Object.entries(captures)) {
    it(`${name} gives [data, null], or [null, Error] whatever was thrown`, async () => {
      expect(await capture(() => 0)).to.eql([0, null]);
      expect((await capture(raise(boom)))[1]).to.equal(boom);
      expect((await capture(raise("text")))[1].message).to.equal("text");
      for (const odd of [undefined, null, 0, Symbol("odd"), Object.create(null)]) {
        const [data, error] = await capture(raise(odd));
        expect(data).to.equal(null);
        expect(error).to.be.instanceOf(Error).with.property("cause", odd);
      }
    });
  }

  it("tryFn and tryPipe pass on this and the arguments", async () => {
    function add(a, b) {
      return this.base + a + b;
    }
    const holder = { base: 1, one: tryFn(add), piped: tryPipe(add, async (n) => n * 2, String) };
    expect([await holder.one(2, 3), await holder.piped(2, 3)]).to.eql([
      [6, null],
      ["12", null],
    ]);
  });

  it("tryPipe skips the stages after a failure, and takes a tuple as plain data", async () => {
    const after = sinon.spy();
    expect(await tryPipe(String, () => Promise.reject(boom), after)()).to.eql([null, boom]);
    expect(after.called).to.equal(false);
    expect(
      await tryPipe(
        () => [null, boom],
        (tuple) => tuple.length,
      )(),
    ).to.eql([2, null]);
  });

  it("tryMap starts all the items at once, and keeps their order", async () => {
    const gates = [deferred(), deferred()];
    const callback = sinon.spy((gate) => gate);
    const results = tryMap(gates, callback);
    expect(callback.args.map((args) => args.slice(1))).to.eql([[0], [1]]);
    gates[1].reject(boom);
    gates[0].resolve("a");
    expect(await results).to.eql([
      ["a", null],
      [null, boom],
    ]);
  });

  it("ensureError keeps an Error of any realm", () => {
    const foreign = runInNewContext("new Error('far')");
    expect(ensureError(foreign)).to.equal(foreign);
  });

  it('takes 0, "" and false as data', () => {
    for (const result of [0, "", false].map((data) => [data, null])) {
      const answers = [isSuccess, isTrySuccess, isError, isFailure, isErrorOrNoData, getFailureReason];
      expect(answers.map((ask) => ask(result))).to.eql([true, true, false, false, undefined, undefined]);
    }
  });

  it("reports an error through every helper", () => {
    const answers = [isSuccess, isError, isFailure, isErrorOrNoData, getFailureReason];
    expect(answers.map((ask) => ask([null, boom]))).to.eql([false, true, true, boom, "boom"]);
  });

  it("takes missing data as a success that isFailure and isErrorOrNoData refuse", () => {
    for (const result of [
      [null, null],
      [undefined, null],
    ]) {
      expect([isSuccess(result), isFailure(result)]).to.eql([true, true]);
      expect([isErrorOrNoData(result).message, getFailureReason(result)]).to.eql(
        Array(2).fill("The result has no data"),
      );
    }
  });

  it("reads status fields", () => {
    const refused = [{ success: false }, null];
    const declined = [{ status: false, message: "declined" }, null];
    expect([isFailure(refused), isFailure(refused, "status"), isFailure(refused, null)]).to.eql([true, true, false]);
    expect([isFailure(declined), isFailure(declined, "status")]).to.eql([false, true]);
    expect([isErrorOrNoData(refused), isErrorOrNoData(refused, "status")]).to.eql([undefined, undefined]);
    expect(isErrorOrNoData(declined, "status")).to.include({ message: "declined", cause: declined[0] });
    expect([refused, declined].map(getFailureReason)).to.eql(['The result\'s "success" is false', "declined"]);
    expect(getFailureReason([{ success: true, message: "saved" }, null])).to.equal(undefined);
  });

  it("fromTuple takes a result or a promise of one", async () => {
    expect(fromTuple([false, null]).getSync()).to.equal(false);
    expect(await fromTuple(tryPromise(Promise.resolve(1))).get()).to.equal(1);
    expect(await rejection(fromTuple([null, boom]).get())).to.equal(boom);
  });

  it("fromTuple calls a function at each attempt, with the run's signal", async () => {
    const work = sinon.stub().resolves([1, null]);
    work.onFirstCall().resolves([null, boom]);
    const attempts = fromTuple(work).retry({ retries: 1, delay: 0 });
    expect(work.called).to.equal(false);
    expect(await attempts.get()).to.equal(1);
    expect(work.lastCall.args[0].signal).to.be.instanceOf(AbortSignal);
  });

  it("toTuple takes any step, and rejects when it is cancelled", async () => {
    expect(await toTuple(maybe(1))).to.eql([1, null]);
    expect((await toTuple(left(null)))[1])
      .to.be.instanceOf(Error)
      .with.property("cause", null);
    expect(await rejection(toTuple(Try.sleep(9), { signal: AbortSignal.abort(boom) }))).to.equal(boom);
  });

  it("names a bad argument", async () => {
    expect(() => isSuccess(Promise.resolve())).to.throw(TypeError, "must be a [data, error] tuple, but got [Promise]");
    expect(() => fromTuple(1)).to.throw(TypeError, "fromTuple: result must be");
    expect(() => tryPipe(String, 1)).to.throw(TypeError, "tryPipe: stage 2 must be a function");
    expect((await rejection(tryMap(null, String))).message).to.include("tryMap: items must be an array");
    expect((await rejection(tryPromise(async () => 1))).message).to.include("tryPromise: promise must be a promise");
    expect((await rejection(toTuple(1))).message).to.include("toTuple: step must be a step");
  });
});
