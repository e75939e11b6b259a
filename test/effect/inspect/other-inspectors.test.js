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
