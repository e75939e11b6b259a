import { expect } from "chai";
import { repeat, toText, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { heapUsed } from "../../support/helpers.js";
import { after, begin } from "../../support/steps.js";

describe("repeat", () => {
  let clock, starts;
  beforeEach(() => {
    [clock, starts] = [virtualClock(), []];
  });
  /** Takes 3 ms, and gives the number of its round. */
  const round = Try.of(() => starts.push(clock.now())).flatMap((n) => after(3, n));

  it("waits after each success, and gives the first value for which until holds, with no wait after it", async () => {
    expect(await round.pipe(repeat({ every: 10, until: async (n) => n === 3 })).get({ clock })).to.equal(3);
    expect([starts, clock.now()]).to.eql([[0, 13, 26], 29]);
  });

  it("ends at a failure of the chain or of until", async () => {
    const failing = round.flatMap((n) => (n === 2 ? Try.failure("no") : Try.success(n)));
    expect((await failing.pipe(repeat({ every: 1 })).run({ clock })).error).to.equal("no");
    const until = () => JSON.parse("{");
    expect((await round.pipe(repeat({ every: 1, until })).run({ clock })).error).to.be.instanceOf(SyntaxError);
    expect(starts).to.have.length(3);
  });

  it("stops at a cancellation, and leaves no timer", async () => {
    const polling = round.pipe(repeat({ every: 10 }));
    expect((await polling.timeout(20).run({ clock })).error.name).to.equal("TimeoutError");
    expect([starts, clock.now(), clock.pending]).to.eql([[0, 13], 20, 0]);
  });

  it("can be timed out although it never waits", async () => {
    const endless = Try.success().pipe(repeat({ every: 0 }));
    expect((await endless.timeout(5).run()).error.name).to.equal("TimeoutError");
  });

  it("costs no stack, and keeps a flat heap", async () => {
    let rounds = 0;
    const heaps = [];
    const step = Try.of((context) => (rounds % 10 === 0 && context.signal, ++rounds));
    const measured = step.peek((n) => n % 50_000 === 0 && heapUsed().then((bytes) => heaps.push(bytes)));
    const { value } = await begin(measured.pipe(repeat({ every: 0, until: () => heaps.length === 4 })));
    expect(value).to.equal(200_000);
    expect(heaps[3] - heaps[1]).to.be.below(1_000_000);
  });

  it("names a bad argument, and prints", () => {
    for (const every of [undefined, -1, NaN, "1"]) expect(() => repeat({ every })).to.throw("repeat: every must be");
    expect(() => repeat(100)).to.throw(TypeError, "repeat: options must be");
    expect(() => repeat({ every: 1, until: true })).to.throw(TypeError, "repeat: until must be a function");
    expect(() => repeat({ every: 1 })(Promise.resolve())).to.throw(TypeError, "repeat: its argument must be");
    expect(toText(Try.sleep(1).pipe(repeat({ every: 5 })))).to.match(/^sleep\(1\)\s.*repeat\(5\)$/s);
  });
});
