import { expect } from "chai";
import { left, state, Try } from "tryline";
import { flush, rejection } from "../../support/helpers.js";

const increment = Try.from(state((n) => [n + 1, n]));

describe("withState", () => {
  it("gives each run its own state", async () => {
    const chain = increment
      .peek(flush)
      .flatMap(() => increment)
      .withState(5);
    expect(await Promise.all([chain.get(), chain.get()])).to.eql(Array(2).fill({ state: 7, value: 6 }));
  });

  it("shares the state between concurrent branches, with no lost update", async () => {
    const branches = Array.from({ length: 50 }, () => Try.of(flush).flatMap(() => increment.timeout(60_000)));
    expect((await Try.all(branches).withState(0).get()).state).to.equal(50);
  });

  it("does not roll back on failure", async () => {
    const chain = increment.flatMap(() => left("no")).either();
    expect(await chain.withState(0).get()).to.eql({ state: 1, value: left("no") });
  });

  it("is shadowed by an inner one, until that ends in any way", async () => {
    const inner = increment.withState(100);
    const broken = increment.flatMap(() => left("no")).withState(200);
    const { state: outer, value } = await Try.all([inner, broken.recoverWith(() => increment)])
      .withState(0)
      .get();
    expect([outer, value]).to.eql([1, [{ state: 101, value: 100 }, 0]]);
  });

  it("is asked for by name when it is missing", async () => {
    expect((await rejection(increment.get())).message).to.match(/State step ran outside \.withState/);
  });
});
