import { expect } from "chai";
import { hedge, toText, Try } from "tryline";
import { fakeTime } from "../../support/helpers.js";
import { after, begin, failAfter, finish, forever } from "../../support/steps.js";

describe("hedge", () => {
  let clock;
  let attempts;
  beforeEach(() => {
    clock = fakeTime();
    attempts = [];
  });
  const inTurn = (...steps) =>
    Try.of(({ signal }) => attempts.push({ at: clock.now, signal })).flatMap((count) => steps[count - 1]);
  const summary = () => attempts.map(({ at, signal }) => `${at}${signal.aborted ? " aborted" : ""}`);

  it("makes one attempt of a quick call", async () => {
    expect((await finish(clock, inTurn(after(10, "quick")).pipe(hedge({ after: 50 })))).value).to.equal("quick");
    expect([summary(), clock.now]).to.eql([["0"], 10]);
  });

  it("makes two attempts by default, and cancels the loser", async () => {
    expect((await finish(clock, inTurn(forever, after(500, "second")).pipe(hedge({ after: 50 })))).value).to.equal(
      "second",
    );
    expect(summary()).to.eql(["0 aborted", "50"]);
  });

  it("leaves a slow call alone when attempts is 1", async () => {
    const call = inTurn(after(500, "only")).pipe(hedge({ after: 50, attempts: 1 }));
    expect([(await finish(clock, call)).value, summary()]).to.eql(["only", ["0"]]);
  });

  it("makes up to the given attempts, of which the first may still win", async () => {
    const call = inTurn(after(500, "first"), failAfter(1, "no"), forever).pipe(hedge({ after: 50, attempts: 3 }));
    expect((await finish(clock, call)).value).to.equal("first");
    expect(summary()).to.eql(["0", "50", "100 aborted"]);
  });

  it("fails with the last error once every attempt that began has failed", async () => {
    const policy = hedge({ after: 50, attempts: 9 });
    expect((await finish(clock, inTurn(failAfter(90, "last"), failAfter(1, "early")).pipe(policy))).error).to.equal(
      "last",
    );
    expect(clock.now).to.equal(90);
  });

  it("cancels every attempt, and its timer, with the run", async () => {
    const run = begin(inTurn(forever, forever).pipe(hedge({ after: 50, attempts: 3 })));
    await clock.tickAsync(60);
    run.abort();
    expect([(await run).cancelled, summary(), clock.countTimers()]).to.eql([true, ["0 aborted", "50 aborted"], 0]);
  });

  it("says what is wrong with its options", () => {
    expect(() => hedge(50)).to.throw(TypeError, "hedge: options must be an object, but got 50");
    expect(() => hedge({ after: 50, attempts: 1.5 })).to.throw(RangeError, "must be a whole number of at least 1");
  });

  it("prints with its delay", () => {
    expect(toText(Try.success().pipe(hedge({ after: 50 })))).to.equal("success\nhedge(50)");
  });
});
