import { expect } from "chai";
import sinon from "sinon";
import { left, NoSuchElementException, right, Try } from "tryline";
import { rejection } from "../../support/helpers.js";

const boom = new Error("boom");
const isEven = (n) => n % 2 === 0;

describe("transforming", () => {
  it("maps with sync and async callbacks", async () => {
    const chain = Try.success(2)
      .map((n) => n + 1)
      .map(async (n) => n * 2);
    expect(await chain.get()).to.equal(6);
  });

  it("gives a callback only its documented argument", async () => {
    const callback = sinon.stub().returns(Try.success("7"));
    const methods = ["flatMap", "filter", "andThen", "peek", "onSuccess", "map"];
    await methods.reduce((chain, method) => chain[method](callback), Try.success("7")).get();
    await Try.failure("7").onFailure(callback).recoverWith(callback).get();
    expect(callback.args).to.eql(Array(8).fill(["7"]));
    expect(callback.thisValues).to.eql(Array(8).fill(undefined));
  });

  it("flatMaps to a Try, an Either, or a promise of one", async () => {
    const chain = Try.success(1)
      .flatMap((n) => Try.success(n + 1))
      .flatMap((n) => right(n + 1))
      .flatMap(async (n) => Try.of(async () => n + 1));
    expect(await chain.get()).to.equal(4);
    expect(await rejection(chain.flatMap(async () => left("no")).get())).to.equal("no");
  });

  it("fails a flatMap to a non-step with advice", async () => {
    for (const callback of [() => 5, async () => 5]) {
      const error = await rejection(Try.success(1).flatMap(callback).get());
      expect(error).to.be.instanceOf(TypeError);
      expect(error.message).to.match(/got 5.*Try\.of.*use map/);
    }
  });

  it("skips every step after a failure", async () => {
    const step = sinon.spy();
    const methods = ["map", "mapIf", "flatMap", "flatMapIf", "filter", "filterNot", "andThen", "peek", "onSuccess"];
    const chain = methods.reduce((each, method) => each[method](step, step), Try.failure(boom));
    expect(await rejection(chain.named("all").get())).to.equal(boom);
    expect(step.called).to.equal(false);
  });

  it("mapIf and flatMapIf act only when the predicate holds", async () => {
    const halve = (n) => [
      Try.success(n).mapIf(isEven, async (even) => even / 2),
      Try.success(n).flatMapIf(
        async (value) => isEven(value),
        (even) => right(even / 2),
      ),
    ];
    expect(await Try.all([...halve(8), ...halve(7)]).get()).to.eql([4, 4, 7, 7]);
  });
});

describe("filtering", () => {
  it("filter keeps a value that passes, and filterNot one that does not", async () => {
    expect(await Try.success(10).filter(isEven).get()).to.equal(10);
    const odd = Try.success(9).filterNot(async (n) => isEven(n));
    expect(await odd.get()).to.equal(9);
  });

  it("fails with NoSuchElementException by default", async () => {
    const refused = await rejection(Try.success(9).filter(isEven).get());
    expect(refused).to.be.instanceOf(NoSuchElementException).and.include({ message: "Predicate does not hold for 9" });
    expect((await rejection(Try.success(10).filterNot(isEven).get())).message).to.equal("Predicate holds for 10");
  });

  it("takes the error that the provider returns, promises or throws", async () => {
    const thrower = () => {
      throw boom;
    };
    for (const provider of [() => boom, async () => boom, thrower]) {
      expect(await rejection(Try.success(9).filter(isEven, provider).get())).to.equal(boom);
    }
    expect((await Try.success(9).filter(isEven, String).run()).error).to.equal("9");
  });

  it("builds its message from any value, without its fields", async () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const hostile = { password: "hunter2", toString: () => expect.fail("called") };
    const values = [hostile, Object.create(null), Symbol("s"), 5n, ["hunter2"], "text", "x".repeat(500)];
    const messageOf = async (value) => {
      const chain = Try.success(value).filter(() => false);
      return (await chain.run()).error.message.replace("Predicate does not hold for ", "");
    };
    expect(await Promise.all([...values, proxy].map(messageOf))).to.eql([
      "[Object]",
      "[Object]",
      "Symbol(s)",
      "5",
      "[Array]",
      "text",
      `${"x".repeat(80)}…`,
      "[Object]",
    ]);
  });
});
