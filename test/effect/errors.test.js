import { expect } from "chai";
import { NoSuchElementException, TaggedError, TimeoutError, ValidationError } from "tryline";

describe("TaggedError", () => {
  class NotFound extends TaggedError("NotFound") {}

  it("makes an Error with a name, fields, a message and a cause", () => {
    const cause = new Error("inner");
    const error = new NotFound({ id: "42", message: "No such user", cause });
    expect(error).to.be.instanceOf(Error).and.instanceOf(NotFound);
    expect(error).to.include({ name: "NotFound", id: "42", message: "No such user", cause });
    expect(error.stack).to.match(/^NotFound: No such user/);
    expect(Object.keys(error)).to.eql(["id"]);
  });

  it("needs no fields", () => {
    expect(new NotFound()).to.include({ message: "" }).and.not.have.property("cause");
  });

  it("keeps its name and prototype whatever the fields are called", () => {
    const error = new NotFound(JSON.parse('{ "name": "Other", "__proto__": { "polluted": true } }'));
    expect(error).to.be.instanceOf(NotFound).and.include({ name: "NotFound" });
    expect(error.polluted).to.equal(undefined);
  });
});

describe("the library's errors", () => {
  it("have literal names, and are instances of their own class only", () => {
    const errors = [new TimeoutError(), new NoSuchElementException(), new ValidationError([])];
    expect(errors.map(({ name }) => name)).to.eql(["TimeoutError", "NoSuchElementException", "ValidationError"]);
    expect(errors.map((error) => error instanceof TimeoutError)).to.eql([true, false, false]);
    expect([null, 1, new DOMException("", "TimeoutError")].some((it) => it instanceof TimeoutError)).to.equal(false);
  });

  it("can be subclassed", () => {
    class SlowQuery extends TimeoutError {}
    expect(new SlowQuery()).to.be.instanceOf(SlowQuery).and.instanceOf(TimeoutError);
    expect(new TimeoutError()).not.to.be.instanceOf(SlowQuery);
  });
});
