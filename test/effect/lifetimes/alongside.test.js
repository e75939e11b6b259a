import { expect } from "chai";
import { alongside, repeat, toText, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { after, failAfter, forever, watching } from "../../support/steps.js";

describe("alongside", () => {
  let clock, events, suppressed;
  beforeEach(() => {
    [clock, events, suppressed] = [virtualClock(), [], []];
  });
  afterEach(() => expect(clock.pending, "timers left").to.equal(0));

  const run = (chain) => chain.run({ clock, onSuppressed: (error) => suppressed.push(error) });
  const note = (event) => Try.of(() => events.push(`${event} at ${clock.now()}`));
  const closing = (step, name) => step.andFinally(() => Try.sleep(2).flatMap(() => note(`${name} closed`)));

  it("starts first, and is cancelled and cleaned up when the chain succeeds", async () => {
    const heartbeat = closing(note("beat").pipe(repeat({ every: 10 })), "heartbeat");
    const work = note("work").flatMap(() => after(15, "done"));
    expect((await run(work.pipe(alongside(heartbeat)))).value).to.equal("done");
    expect(events).to.eql(["beat at 0", "work at 0", "beat at 10", "heartbeat closed at 17"]);
  });

  it("ends with the chain's failure, or with a cancellation, after the cleanup of both", async () => {
    const background = alongside(closing(forever, "background"));
    expect((await run(failAfter(5, "no").pipe(background))).error).to.equal("no");
    expect((await run(closing(forever, "work").pipe(background).timeout(3))).error.name).to.equal("TimeoutError");
    expect(events).to.have.members(["background closed at 7", "background closed at 12", "work closed at 12"]);
  });

  it("cancels and fails the chain when it fails", async () => {
    expect((await run(closing(forever, "work").pipe(alongside(failAfter(5, "lost"))))).error).to.equal("lost");
    expect(events).to.eql(["work closed at 7"]);
  });

  it("keeps the chain from starting when it fails at once", async () => {
    expect((await run(note("work").pipe(alongside(Try.failure("lost"))))).error).to.equal("lost");
    expect(events).to.eql([]);
  });

  it("does not end the chain when it succeeds", async () => {
    expect((await run(after(10, "work").pipe(alongside(after(1, "background"))))).value).to.equal("work");
  });

  it("aborts its own signal, and not the chain's", async () => {
    const signals = [];
    await run(watching(signals).pipe(alongside(watching(signals).flatMap(() => forever))));
    expect(signals.map(({ aborted }) => aborted)).to.eql([true, false]);
  });

  it("reports what fails in it after the chain has ended", async () => {
    const cleanup = forever.andFinally(() => Try.failure("cleanup"));
    const shielded = failAfter(5, "shielded").uncancellable();
    expect((await run(after(1, "done").pipe(alongside(cleanup), alongside(shielded)))).value).to.equal("done");
    expect(suppressed).to.eql(["cleanup", "shielded"]);
  });

  it("keeps the value of shielded work past a deadline", async () => {
    expect((await run(after(10, 1).uncancellable().pipe(alongside(forever)).timeout(5))).value).to.equal(1);
  });

  it("nests 10,000 deep", async () => {
    let chain = after(1, "deep");
    for (let depth = 0; depth < 10_000; depth++) chain = chain.pipe(alongside(forever));
    expect((await run(chain)).value).to.equal("deep");
  });

  it("names a bad argument, and prints both steps", () => {
    expect(() => alongside(() => forever)).to.throw(TypeError, "alongside: step must be");
    expect(() => alongside(forever)(1)).to.throw(TypeError, "alongside: its argument must be");
    expect(toText(Try.sleep(1).pipe(alongside(Try.sleep(2))))).to.match(/sleep\(1\).*alongside.*sleep\(2\)/s);
  });
});
