import { inspect } from "node:util";
import { expect, util } from "chai";
import { listOf, ok, right, some, Try } from "tryline";

describe("an inspector that hands over no function", () => {
  it("gets what a value holds, through its own printer if its options have one", async () => {
    const values = [right({ a: 1 }), some({ a: 1 }), ok({ a: 1 }), listOf({ a: 1 }), await Try.success({ a: 1 }).run()];
    for (const value of values) {
      expect(value[inspect.custom](2, { inspect: (held) => util.inspect(held) })).to.contain("{ a: 1 }");
      expect(value[inspect.custom]()).to.contain("[Object]");
    }
  });
});

describe("an inspector that reads every getter, as Jest's diff does", () => {
  it("meets no error, and none of a chain's insides", async () => {
    const read = (value, holder = value) =>
      holder === Object.prototype
        ? []
        : [...Reflect.ownKeys(holder).map((key) => value[key]), ...read(value, Object.getPrototypeOf(holder))];
    const chain = Try.success(1).map(String);
    const [node] = chain;
    for (const value of [right(1), some(1), ok(1), listOf(1), chain, await chain.run()]) {
      expect(read(value).filter((each) => each instanceof node.constructor)).to.eql([]);
    }
  });
});
