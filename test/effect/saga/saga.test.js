import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import sinon from "sinon";
import { hedge, Left, Logger, Reader, saga, State, toText, Try, undoWith } from "tryline";
import { virtualClock } from "tryline/testing";

describe("saga", () => {
  let events, clock, suppressed;
  beforeEach(() => ([events, clock, suppressed] = [[], virtualClock(), []]));

  const log = (event) => void events.push(event);
  const step = (name, ms = 0, undoMs = 0) =>
    Try.sleep(ms)
      .map(() => (log(name), name))
      .pipe(undoWith((value) => Try.sleep(undoMs).peek(() => log(`undo ${value}`))));
  const inTurn = (...steps) => Try.all(steps, { concurrency: 1 });
  const failure = Try.failure("failed");
  const run = (chain, options) => chain.run({ clock, onSuppressed: (error) => suppressed.push(error), ...options });
  function abortAt(ms) {
    const controller = new AbortController();
    void run(Try.sleep(ms).peek(() => controller.abort()));
    return controller.signal;
  }

  it("gives the value and undoes nothing after a success", async () => {
    expect((await run(inTurn(step("a"), step("b")).pipe(saga))).value).to.eql(["a", "b"]);
    expect(events).to.eql(["a", "b"]);
  });

  it("undoes what succeeded, newest first and one at a time, before it fails", async () => {
    const failed = failure.pipe(undoWith(() => log("undo failed")));
    const settled = await run(inTurn(step("a", 1, 1), step("b", 1, 50), failed).pipe(saga));
    expect(settled).to.include({ error: "failed", cancelled: false });
    expect(events).to.eql(["a", "b", "undo b", "undo a"]);
    expect(clock.now()).to.equal(53);
  });

  it("reports an undo that throws, rejects, fails or gives a Left, and goes on with the rest", async () => {
    const [thrown, rejected] = [new Error("thrown"), new Error("rejected")];
    const undos = [
      sinon.stub().throws(thrown),
      sinon.stub().rejects(rejected),
      () => Try.failure(3),
      () => new Left(4),
    ];
    const steps = undos.map((undo) => Try.success().pipe(undoWith(undo)));
    expect(await run(inTurn(step("a"), ...steps, failure).pipe(saga))).to.include({ error: "failed" });
    expect(suppressed).to.eql([4, 3, rejected, thrown]);
    expect(events).to.eql(["a", "undo a"]);
  });

  it("waits for the step that a cancellation meets, undoes it, and starts no other", async () => {
    const settled = await run(inTurn(step("a"), step("b", 10), step("c")).pipe(saga), { signal: abortAt(5) });
    expect(settled.cancelled).to.equal(true);
    expect(events).to.eql(["a", "b", "undo b", "undo a"]);
  });

  it("undoes a last step that outlasts a cancellation or a deadline", async () => {
    expect(await run(step("a", 10).pipe(saga), { signal: abortAt(5) })).to.include({ cancelled: true });
    expect((await run(step("b", 10).pipe(saga).timeout(5))).error.name).to.equal("TimeoutError");
    expect(events).to.eql(["a", "undo a", "b", "undo b"]);
  });

  it("finishes its undos through a cancellation", async () => {
    await run(inTurn(step("a", 0, 10), step("b", 0, 10), failure).pipe(saga), { signal: abortAt(5) });
    expect(events).to.eql(["a", "b", "undo b", "undo a"]);
  });

  it("undoes concurrent branches in the order that they succeeded, the late ones too", async () => {
    const inner = inTurn(step("a", 1), step("c", 2)).pipe(saga);
    await run(Try.all([step("d", 9), inner, step("b", 2), Try.sleep(5).flatMap(() => failure)]).pipe(saga));
    expect(events).to.eql(["a", "b", "c", "d", "undo d", "undo c", "undo b", "undo a"]);
  });

  it("lets an inner saga that fails undo only its own steps, once", async () => {
    const inner = inTurn(step("b"), failure).pipe(saga).either();
    await run(inTurn(step("a"), inner, step("c"), failure).pipe(saga));
    expect(events).to.eql(["a", "b", "undo b", "c", "undo c", "undo a"]);
  });

  it("keeps the undo of every attempt of a retry inside it, and undoes each attempt of a retry around it", async () => {
    await run(inTurn(step("a"), failure).retry(1).pipe(saga));
    expect(events.splice(0)).to.eql(["a", "a", "undo a", "undo a"]);
    await run(inTurn(step("a"), failure).pipe(saga).retry(1));
    expect(events).to.eql(["a", "undo a", "a", "undo a"]);
  });

  it("undoes the loser of a race or a hedge that is a saga of its own", async () => {
    const race = Try.race([step("slow", 9).pipe(saga), step("fast", 1).pipe(saga)]);
    expect(await run(race.pipe(saga))).to.include({ value: "fast" });
    expect(events.splice(0)).to.eql(["fast", "slow", "undo slow"]);
    expect(await run(step("a", 9).pipe(saga, hedge({ after: 2 })))).to.include({ value: "a" });
    expect(events).to.eql(["a", "a", "undo a"]);
  });

  it("keeps the runs of one chain apart", async () => {
    let runs = 0;
    const chain = Try.of(() => ++runs)
      .flatMap((id) => inTurn(step(id, 3 - id), id === 1 ? failure : Try.success()))
      .pipe(saga);
    await Promise.all([run(chain), run(chain)]);
    expect(events).to.eql([2, 1, "undo 1"]);
  });

  it("gives an undo the environment, state and log of its step, and the run's async context", async () => {
    const storage = new AsyncLocalStorage();
    const undo = () =>
      Try.gen(function* () {
        yield* new Logger(["entry"], 0);
        log([yield* new Reader((env) => env), yield* new State((state) => [state, state]), storage.getStore()]);
      });
    const inner = Try.success().pipe(undoWith(undo)).provide("env").withState(7).withLogs();
    const signal = abortAt(5);
    await storage.run("context", () => run(inTurn(inner, Try.sleep(9)).pipe(saga), { signal }));
    expect([events, suppressed]).to.eql([[["env", 7, "context"]], []]);
  });

  it("treats an undo as a saga of its own", async () => {
    const undoneBy = (...steps) => Try.success().pipe(undoWith(() => inTurn(...steps)));
    const inner = inTurn(undoneBy(step("kept")), undoneBy(step("a"), failure), failure).pipe(saga);
    await run(inner.pipe(saga));
    expect(events).to.eql(["a", "undo a", "kept"]);
  });

  it("undoes 100,000 steps, in a row or each in a saga inside the last", async function () {
    this.timeout(60_000);
    for (const wrap of [(chain) => chain, saga]) {
      let next = 100_000;
      const undo = undoWith((index) => void (next -= Number(index === next)));
      const from = (index) =>
        index > 100_000 ? Try.success() : wrap(undo(Try.success(index)).flatMap(() => from(index + 1)));
      await run(inTurn(from(1), failure).pipe(saga));
      expect(next).to.equal(0);
    }
  });

  it("does not start a step that has no saga", async () => {
    const { error } = await run(step("a"));
    expect(error).to.be.instanceOf(TypeError);
    expect(error.message).to.include("undoWith ran outside a saga");
    expect(events).to.eql([]);
  });

  it("refuses bad arguments at once", () => {
    expect(() => undoWith(Try.success())).to.throw(TypeError, "undoWith: undo must be a function");
    expect(() => undoWith(log)(1)).to.throw(TypeError, "undoWith: its argument must be a step");
    expect(() => saga(() => {})).to.throw(TypeError, "saga: its argument must be a step");
  });

  it("prints", () => {
    expect(toText(Try.success().pipe(undoWith(log), saga))).to.match(/undoWith\(log\)\n.*saga/);
  });
});
