import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter } from "node:events";
import { expect } from "chai";
import sinon from "sinon";
import { fromCallback, toText, Try } from "tryline";
import { deferred, flush } from "../../support/helpers.js";
import { begin } from "../../support/steps.js";

describe("fromCallback", () => {
  const error = new Error("no");
  const nextLine = (emitter) =>
    fromCallback((resolve, reject) => {
      emitter.on("line", resolve).on("error", reject);
      return () => emitter.off("line", resolve).off("error", reject);
    });

  it("listens only while it runs, afresh for each run, and stops on every outcome", async () => {
    const emitter = new EventEmitter();
    const step = nextLine(emitter);
    const endings = [
      [() => emitter.emit("line", "one"), { value: "one" }],
      [() => emitter.emit("error", error), { error }],
      [(run) => run.abort(), { cancelled: true }],
    ];
    for (const [end, expected] of endings) {
      expect(emitter.eventNames()).to.eql([]);
      const run = begin(step);
      end(run);
      expect(await run).to.include(expected);
    }
    expect(emitter.eventNames()).to.eql([]);
  });

  it("takes the first call, even one made before it has the cleanup", async () => {
    const cleanup = sinon.spy();
    const step = fromCallback((resolve, reject) => {
      resolve(1);
      resolve(2);
      reject(error);
      return cleanup;
    });
    expect(await step.get()).to.equal(1);
    expect(cleanup.args).to.eql([[]]);
  });

  it("waits for an async cleanup, and ignores calls after a cancellation", async () => {
    const [closed, ended, onSuppressed] = [deferred(), sinon.spy(), sinon.spy()];
    const step = fromCallback((_resolve, reject) => () => (reject(error), closed));
    const run = begin(step, { onSuppressed });
    void run.then(ended);
    run.abort();
    await flush();
    expect(ended.callCount).to.equal(0);
    closed.resolve();
    expect((await run).cancelled).to.equal(true);
    expect(onSuppressed.callCount).to.equal(0);
  });

  it("fails with a failed cleanup, unless that would hide another failure", async () => {
    const [cleanup, onSuppressed] = [sinon.stub().throws(error), sinon.spy()];
    const first = new Error("first");
    expect((await fromCallback((resolve) => (resolve(), cleanup)).run()).error).to.equal(error);
    expect((await fromCallback((_, reject) => (reject(first), cleanup)).run({ onSuppressed })).error).to.equal(first);
    expect(onSuppressed.args).to.eql([[error]]);
  });

  it("fails if registering throws or rejects, and passes over a result that is no function", async () => {
    expect((await fromCallback(sinon.stub().throws(error)).run()).error).to.equal(error);
    expect((await fromCallback(() => Promise.reject(error)).run()).error).to.equal(error);
    expect(await fromCallback((resolve) => setImmediate(resolve, 1)).get()).to.equal(1);
  });

  it("goes on in the run's async context, and not inside the emitter's call", async () => {
    const [storage, emitter, seen] = [new AsyncLocalStorage(), new EventEmitter(), []];
    const chain = nextLine(emitter).flatMap(() => Try.of(() => seen.push(storage.getStore())));
    const run = storage.run("mine", () => chain.get());
    storage.run("theirs", () => emitter.emit("line"));
    expect(seen).to.eql([]);
    await run;
    expect(seen).to.eql(["mine"]);
  });

  it("names a bad argument, and prints", () => {
    expect(() => fromCallback(1)).to.throw(TypeError, "fromCallback: register must be a function");
    expect(() => fromCallback(async () => {})).to.throw(TypeError, "a function that is not async");
    expect(toText(fromCallback(deferred))).to.equal("fromCallback(deferred)");
  });
});
