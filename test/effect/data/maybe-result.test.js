import { expect } from "chai";
import { catchResult, fail, FailResult, maybe, maybeToPromise, none, NoSuchElementException } from "tryline";
import { ok, OkResult, Result, resultToPromise, some } from "tryline";
import { rejection } from "../../support/helpers.js";

// oracle.test.js covers what these types share with typescript-monads.

describe("Maybe", () => {
  it("throws a NoSuchElementException for a None, or the error that it is given", () => {
    const error = new RangeError("mine");
    expect(() => none().valueOrThrow("no user")).to.throw(NoSuchElementException, "no user");
    expect(() => none().valueOrThrowErr()).to.throw(NoSuchElementException, "The Maybe is None");
    expect(() => none().valueOrThrowErr(error)).to.throw(error);
    expect(some(0).valueOrThrowErr(error)).to.equal(0);
  });

  it("computes a fallback only for a None", () => {
    expect(some(0).valueOrCompute(() => expect.fail("computed"))).to.equal(0);
  });

  it("becomes a promise that rejects with the given reason", async () => {
    expect(await Promise.resolve(maybe(1)).then(maybeToPromise("none"))).to.equal(1);
    expect(await rejection(maybeToPromise("none")(none()))).to.equal("none");
  });

  it("refuses a non-function even where it would be skipped", () => {
    expect(() => none().map()).to.throw(TypeError, "Maybe.map: callback must be a function, but got undefined");
  });
});

describe("Result", () => {
  it("is an OkResult or a FailResult", () => {
    expect(ok(1)).to.be.instanceOf(OkResult).and.instanceOf(Result);
    expect(fail(1).map(String)).to.be.instanceOf(FailResult);
  });

  it("keeps the failure as the cause when a Fail is unwrapped", () => {
    expect(() => fail("why").unwrap())
      .to.throw("Cannot unwrap a failure")
      .with.property("cause", "why");
  });

  it("catchResult gives exactly what was thrown, or what mapError makes of it", () => {
    const raise = () => {
      throw "text";
    };
    expect([catchResult(raise), catchResult(raise, (text) => text.length)]).to.eql([fail("text"), fail(4)]);
    expect(() => catchResult(1)).to.throw(TypeError, "catchResult: callback must be a function");
  });

  it("becomes a promise", async () => {
    expect(await resultToPromise(ok(1))).to.equal(1);
    expect(await rejection(resultToPromise(fail("why")))).to.equal("why");
  });
});
