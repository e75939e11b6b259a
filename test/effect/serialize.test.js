import { runInNewContext } from "node:vm";
import { expect } from "chai";
import fc from "fast-check";
import { serializeError } from "tryline";
import { SEED } from "../support/helpers.js";

const withFields = (fields) => serializeError(Object.assign(new Error("e"), fields));
const size = (value) => JSON.stringify(serializeError(value)).length;

describe("serializeError", () => {
  it("keeps the name, message, stack, fields, causes and members", () => {
    const member = runInNewContext("new TypeError('far')");
    const cause = new AggregateError([member], "many");
    const error = Object.assign(new Error("top", { cause }), { code: "E_TOP", at: new Date(0), tags: [1, null, true] });
    expect(serializeError(error)).to.eql({
      name: "Error",
      message: "top",
      stack: error.stack,
      code: "E_TOP",
      at: "1970-01-01T00:00:00.000Z",
      tags: [1, null, true],
      cause: {
        name: "AggregateError",
        message: "many",
        stack: cause.stack,
        errors: [{ name: "TypeError", message: "far", stack: member.stack }],
      },
    });
  });

  it("turns what JSON cannot hold into text", () => {
    const fields = { big: 1n, nan: NaN, symbol: Symbol("s"), map: new Map(), bytes: Buffer.alloc(9), toJSON() {} };
    expect(withFields(fields)).to.include({
      big: "1",
      nan: "NaN",
      symbol: "Symbol(s)",
      map: "[Map]",
      bytes: "[Uint8Array]",
      toJSON: "[Function]",
    });
  });

  it("cuts a cycle, but not a value that is only shared", () => {
    const shared = { id: 1 };
    const error = Object.assign(new Error("loop"), { a: shared, b: shared });
    error.cause = error;
    expect(serializeError(error)).to.deep.include({ cause: "[Circular]", a: shared, b: shared });
  });

  it("survives getters and proxies that throw", () => {
    const error = Object.defineProperty(new Error("e"), "cause", { get: () => expect.fail() });
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    expect(serializeError(error)).to.include({ message: "e", cause: "[Unreadable]" });
    expect(serializeError(proxy)).to.equal("[Unreadable]");
  });

  it("keeps the shape of a value that is no error, and a __proto__ key as data", () => {
    expect([undefined, null, 0, "no", { a: [1] }].map(serializeError)).to.eql([null, null, 0, "no", { a: [1] }]);
    expect(JSON.stringify(serializeError(JSON.parse('{"__proto__":{"a":1}}')))).to.equal('{"__proto__":{"a":1}}');
  });

  it("bounds long texts, long lists, deep causes and wide graphs", () => {
    let deep, wide;
    for (let n = 0; n < 20_000; n++) deep = { cause: deep };
    for (let n = 0; n < 12; n++) wide = Array(60).fill(wide ?? "x".repeat(9999));
    expect(serializeError(new Error("x".repeat(1e6))).message).to.have.length(4097);
    expect(withFields({ list: Array(1e6).fill(0) }).list.slice(49)).to.eql([0, "… 999950 more"]);
    expect(size(deep)).to.be.below(200);
    expect(size(wide)).to.be.below(100_000);
    expect(size(Array(60).fill(Array(60).fill("x".repeat(9999))))).to.be.below(100_000);
  });

  it("gives data that JSON can write, for anything", () => {
    const anything = fc.anything({ withBigInt: true, withDate: true, withMap: true, withNullPrototype: true });
    fc.assert(
      fc.property(anything, (cause) => {
        expect(JSON.parse(JSON.stringify(serializeError(new Error("e", { cause })))).message).to.equal("e");
      }),
      { seed: SEED },
    );
  });
});
