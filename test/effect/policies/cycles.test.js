import { expect } from "chai";
import { batched, cache, right, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { after, forever } from "../../support/steps.js";

describe("a cycle of loads", () => {
  let clock;
  beforeEach(() => (clock = virtualClock()));
  const messageOf = async (step) => (await step.timeout(50).run({ clock })).error.message;
  const cycle = (names) => `A load needs its own result: ${names}`;

  it("fails with its keys, runs the cleanup, is not retried, and leaves the keys working", async () => {
    const needs = { a: "b", b: "a" };
    const cleaned = [];
    const cached = cache((key) =>
      (needs[key] ? cached(needs[key]) : Try.success(key)).andFinally(() => cleaned.push(key)),
    );
    expect([await messageOf(cached("a").retry(3)), cleaned]).to.eql([cycle('"a" → "b" → "a"'), ["b", "a"]]);
    needs.b = "b";
    expect(await messageOf(cached("a"))).to.equal(cycle('"b" → "b"'));
    needs.b = undefined;
    expect(await cached("a").get()).to.equal("b");
  });

  it("is found when two callers enter it from either end, across caches", async () => {
    const users = cache((id) => after(5).flatMap(() => Try.all([teams(id + 1)])));
    const teams = cache((id) => after(7).flatMap(() => users(id - 1).uncancellable()));
    const messages = await Promise.all([messageOf(users(1)), messageOf(teams(2))]);
    expect(messages).to.eql([cycle("1 → 2 → 1"), cycle("1 → 2 → 1")]);
  });

  it("is found through a batch", async () => {
    const cached = cache((key) => row(key.toUpperCase()));
    const row = batched(() => Try.all([cached("a"), right(0)]));
    expect(await messageOf(Try.all([cached("a"), row("Z")]))).to.equal(cycle('"a" → ["A", "Z"] → "a"'));
  });

  it("is found through the cleanup of a load that was abandoned", async () => {
    const reported = [];
    const cached = cache((key) =>
      key === "a"
        ? cached("b")
            .timeout(5)
            .recover(() => "given up")
        : forever.andFinally(() => cached("a")),
    );
    const value = await cached("a").get({ clock, onSuppressed: (error) => reported.push(error.message) });
    expect([value, reported]).to.eql(["given up", [cycle('"a" → "b" → "a"')]]);
  });

  it("names the two ends of a long one", async () => {
    const cached = cache((n) => cached((n + 1) % 20_000));
    const { error } = await cached(0).run();
    expect(error.message).to.equal(cycle("0 → 1 → 2 → 3 → 4 → … 19991 more → 19996 → 19997 → 19998 → 19999 → 0"));
  });

  it("is not seen in a diamond, or in a wait that has ended", async () => {
    const ways = cache((n) => (n < 2 ? after(1, 1) : Try.all([ways(n - 2), ways(n - 1)]).map(([a, b]) => a + b)));
    expect(await ways(40).get({ clock })).to.equal(165_580_141);

    const impatient = () => Try.race([cached("b"), after(1)]).flatMap(() => after(10, "a's"));
    const cached = cache((key) => (key === "a" ? impatient() : after(5).flatMap(() => cached("a"))));
    expect(await Try.all([cached("b"), cached("a")]).get({ clock })).to.eql(["a's", "a's"]);
  });
});
