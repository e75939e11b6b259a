import { EventEmitter } from "node:events";
import { DelayedError, UnrecoverableError } from "bullmq";
import { expect } from "chai";
import sinon from "sinon";
import { TaggedError, Try } from "tryline";
import { toProcessor } from "tryline/bullmq";
import { deferred, flush, rejection } from "../../support/helpers.js";

// What BullMQ makes of all this is tested on a real Redis, in test/integration/bullmq.test.js.

class Refused extends TaggedError("Refused") {}

const jobWith = (opts, fields) => ({ data: 20, attemptsMade: 0, opts: { attempts: 3, ...opts }, ...fields });
const failWith = (error, job = jobWith()) => rejection(toProcessor(() => Try.failure(error))(job));

describe("toProcessor", () => {
  it("gives the value of the job's Try, from a sync or an async handler that gets only the job", async () => {
    const job = jobWith();
    const handler = sinon.spy(({ data }) => Try.success(data + 1));
    expect(await toProcessor(handler)(job, "token")).to.equal(21);
    expect(handler.args).to.deep.equal([[job]]);
    expect(await toProcessor(async ({ data }) => Try.success(data))(job)).to.equal(20);
  });

  it("declares the three parameters that make a Worker pass a signal", () => {
    expect(toProcessor(() => Try.success())).to.have.property("length", 3);
  });

  it("rejects with the error itself, so that BullMQ's own errors keep their meaning", async () => {
    for (const error of [new Refused(), new DelayedError()]) expect(await failWith(error)).to.equal(error);
    const bug = new TypeError("bug");
    expect(await rejection(toProcessor(sinon.stub().throws(bug))(jobWith()))).to.equal(bug);
    expect((await rejection(toProcessor(() => 1)(jobWith()))).message).to.include("Expected a step");
  });

  it("wraps a failure that is no Error", async () => {
    const messages = [
      ["no stock", "no stock"],
      [{ message: "no stock" }, "no stock"],
      [{ name: "NoStock" }, "NoStock"],
      [{ token: "secret" }, "The job failed with [Object]"],
      [undefined, "The job failed with undefined"],
    ];
    for (const [cause, message] of messages) {
      expect(await failWith(cause))
        .to.be.instanceOf(Error)
        .and.include({ message, cause });
    }
  });

  it("makes a failure that must not be retried unrecoverable, with its message, stack and identity", async () => {
    const cause = Object.freeze(new Refused({ message: "no such card", retryable: false, retryAfterMs: 5 }));
    const error = await failWith(cause);
    expect(error).to.be.instanceOf(UnrecoverableError).and.include({ message: "no such card", cause });
    expect(error.stack).to.equal(cause.stack);
    expect(await failWith(new Refused({ retryable: false }))).to.include({ message: "Refused" });
    expect(await failWith({ retryable: false })).to.be.instanceOf(UnrecoverableError);
    expect(await failWith({ retryAfterMs: Infinity })).to.be.instanceOf(UnrecoverableError);
  });

  describe("with retryAfterMs", () => {
    const backoffAfter = async (retryAfterMs, job) => (await failWith({ retryAfterMs }, job), job.opts.backoff);
    const custom = (backoffStrategy) =>
      jobWith({ backoff: { type: "custom" } }, { queue: { opts: { settings: { backoffStrategy } } } });

    it("waits the longer of that and the job's own backoff", async () => {
      const exponential = () => jobWith({ backoff: { type: "exponential", delay: 100 } }, { attemptsMade: 1 });
      expect(await backoffAfter(1.5, jobWith())).to.deep.equal({ type: "fixed", delay: 2 });
      expect(await backoffAfter(150, exponential())).to.include({ delay: 200 });
      expect(await backoffAfter(250, exponential())).to.include({ delay: 250 });
      expect(await backoffAfter(250, custom(sinon.stub().resolves(900)))).to.include({ delay: 900 });
    });

    it("lets a custom strategy end the job", async () => {
      expect(await backoffAfter(250, custom(sinon.stub().returns(-1)))).to.deep.equal({ type: "custom" });
    });

    it("changes nothing on the last attempt, or for a value that is no wait", async () => {
      expect(await backoffAfter(250, jobWith({}, { attemptsMade: 2 }))).to.equal(undefined);
      expect(await backoffAfter(250, jobWith({ attempts: undefined }))).to.equal(undefined);
      for (const junk of [0, -1, NaN, "250"]) expect(await backoffAfter(junk, jobWith())).to.equal(undefined);
    });
  });

  it("cancels the run on the worker's signal, and rejects with the reason after the cleanup", async () => {
    const cleanup = deferred();
    const controller = new AbortController();
    const rejected = sinon.spy();
    const processor = toProcessor(() => Try.sleep(Infinity).andFinally(() => cleanup));
    processor(jobWith(), "token", controller.signal).catch(rejected);
    controller.abort("shutting down");
    await flush();
    expect(rejected.callCount).to.equal(0);
    cleanup.resolve();
    await flush();
    expect(rejected.firstCall.args[0]).to.be.instanceOf(Error).and.include({ message: "shutting down" });
  });

  it("starts nothing if the signal has already aborted", async () => {
    const [handler, reason] = [sinon.spy(), new Error("too late")];
    expect(await rejection(toProcessor(handler)(jobWith(), "token", AbortSignal.abort(reason)))).to.equal(reason);
    expect(handler.callCount).to.equal(0);
  });

  it("heeds the polyfilled signal of BullMQ 5.64, which takes only functions as listeners", async () => {
    const events = new EventEmitter();
    const signal = {
      aborted: false,
      addEventListener: events.on.bind(events),
      removeEventListener: events.off.bind(events),
    };
    const failure = rejection(toProcessor(() => Try.sleep(Infinity))(jobWith(), "token", signal));
    Object.assign(signal, { aborted: true, reason: "not wanted" });
    events.emit("abort");
    expect(await failure).to.include({ message: "not wanted" });
  });

  it("hands a failed cleanup to onSuppressed", async () => {
    const onSuppressed = sinon.spy();
    const processor = toProcessor(() => Try.failure("first").andFinally(() => Try.failure("second")), { onSuppressed });
    expect(await rejection(processor(jobWith()))).to.include({ message: "first" });
    expect(onSuppressed.args).to.deep.equal([["second"]]);
  });

  it("refuses bad arguments at once", () => {
    expect(() => toProcessor(Try.success())).to.throw(TypeError, "toProcessor: handler must be a function");
    expect(() => toProcessor(() => {}, { onSuppressed: 1 })).to.throw(TypeError, "toProcessor: onSuppressed must be");
  });
});
