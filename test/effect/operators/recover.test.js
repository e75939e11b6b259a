import { expect } from "chai";
import sinon from "sinon";
import { left, right, TaggedError, Try } from "tryline";
import { rejection } from "../../support/helpers.js";

class NotFound extends TaggedError("NotFound") {}
class Gone extends NotFound {}
class Denied extends TaggedError("Denied") {}

const [notFound, denied] = [new NotFound({ id: 7 }), new Denied()];

describe("recovering", () => {
  it("leaves a success alone", async () => {
    const handler = sinon.spy();
    const chain = Try.success(1).recover(handler).recoverWith(handler).mapFailure(handler);
    expect(await chain.mapFailureWith(Error, handler).get()).to.equal(1);
    expect(handler.called).to.equal(false);
  });

  for (const [method, give] of [
    ["recover", async (value) => value],
    ["recoverWith", async (value) => right(value)],
  ]) {
    const idOf = (error) => give(error.id);
    const forms = {
      "a class": [NotFound, idOf],
      "a name": ["NotFound", idOf],
      "a table": [{ Other: () => give(0), NotFound: idOf }],
    };

    it(`${method} with a handler takes any failure`, async () => {
      expect(await Try.failure({ id: 3 })[method](idOf).get()).to.equal(3);
    });

    for (const [form, args] of Object.entries(forms)) {
      it(`${method} with ${form} takes only what it selects`, async () => {
        const recovered = (error) => Try.failure(error)[method](...args);
        expect(await recovered(notFound).get()).to.equal(7);
        expect(await recovered(new Gone({ id: 8 })).get()).to.equal(8);
        for (const other of [denied, null, "NotFound"]) expect(await rejection(recovered(other).get())).to.equal(other);
      });
    }
  }

  it("matches a declared non-Error by its name", async () => {
    const chain = Try.from(left({ name: "Plain" })).recover("Plain", () => "matched");
    expect(await chain.get()).to.equal("matched");
  });

  it("treats prototype keys in a table as plain names", async () => {
    const table = { ["__proto__"]: () => "own" };
    expect(await Try.failure({ name: "__proto__" }).recover(table).get()).to.equal("own");
    expect((await Try.failure({ name: "constructor" }).recover(table).run()).ok).to.equal(false);
  });

  it("does not hand one handler's failure to another of the same table", async () => {
    const chain = Try.failure(notFound).recoverWith({ NotFound: () => left(denied), Denied: () => right("wrong") });
    expect(await rejection(chain.get())).to.equal(denied);
  });

  it("mapFailure replaces a failure with any value", async () => {
    const chain = Try.failure(notFound).mapFailure(async ({ id }) => id);
    expect(await chain.run()).to.eql({ ok: false, error: 7, cancelled: false });
  });

  it("mapFailureWith matches with instanceof", async () => {
    const mapped = (error) => Try.failure(error).mapFailureWith(NotFound, () => "mapped");
    expect(await rejection(mapped(new Gone()).get())).to.equal("mapped");
    expect(await rejection(mapped(denied).get())).to.equal(denied);
  });

  it("either gives a Left or a Right", async () => {
    expect(await Try.success(1).either().get()).to.eql(right(1));
    expect(await Try.failure("no").either().get()).to.eql(left("no"));
  });
});
