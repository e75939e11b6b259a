import { expect } from "chai";
import sinon from "sinon";
import { left, state, Try } from "tryline";
import { flush, rejection } from "../../support/helpers.js";

const [boom, own] = [new Error("boom"), new Error("own")];

describe("observers", () => {
  for (const method of ["andThen", "peek", "onSuccess", "andFinally"]) {
    it(`${method} is awaited, and keeps the value`, async () => {
      const seen = [];
      const chain = Try.success(1)[method](() => flush().then(() => seen.push("observer")));
      expect(await chain.map((n) => (seen.push("next"), n)).get()).to.equal(1);
      expect(seen).to.eql(["observer", "next"]);
    });

    it(`${method} runs a lazy step that it returns or promises`, async () => {
      const count = state((n) => [n + 1, "ignored"]);
      const once = Try.success("kept")[method](() => count);
      const twice = once[method](async () => Try.from(count));
      expect(await twice.withState(0).get()).to.eql({ state: 2, value: "kept" });
    });

    it(`${method} makes its own failure the chain's`, async () => {
      for (const observer of [() => Promise.reject(own), () => Try.failure(own)]) {
        expect(await rejection(Try.success(1)[method](observer).get())).to.equal(own);
      }
    });

    it(`${method} ${method === "andThen" ? "fails on" : "ignores"} a returned Left`, async () => {
      for (const observer of [() => left("no"), async () => left("no")]) {
        const result = await Try.success("kept")[method](observer).getOrElseGet(String);
        expect(result).to.equal(method === "andThen" ? "no" : "kept");
      }
    });
  }

  it("onFailure sees a failure and keeps it", async () => {
    const observer = sinon.stub().returns(left("ignored"));
    expect(await Try.success(1).onFailure(observer).get()).to.equal(1);
    expect(await rejection(Try.failure(boom).onFailure(observer).get())).to.equal(boom);
    expect(observer.args).to.eql([[boom]]);
  });

  it("onFailure makes its own failure the chain's", async () => {
    const chain = Try.failure(boom).onFailure(() => Try.failure(own));
    expect(await rejection(chain.get())).to.equal(own);
  });
});
