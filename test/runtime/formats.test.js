import { expect } from "chai";
import { bulkhead, right, Try } from "tryline";
import { rejection } from "../support/helpers.js";

// Steps of every format have this key, and the copies of format 1 read their nodes from it.
const KEY = Symbol.for("tryline.node");
const REFUSAL = /made by another version of tryline/;

describe("a step from a copy with another graph format", () => {
  let handed;
  const node = { op: 3, arg: (fiber) => handed.push(fiber) };
  const foreign = {
    [KEY]: node,
    *[Symbol.iterator]() {
      yield Object.assign(node, { [KEY]: node });
    },
  };
  beforeEach(() => (handed = []));

  it("is refused as an argument", () => {
    const uses = [Try.from, (step) => Try.all([step]), bulkhead({ concurrency: 1 })];
    for (const use of uses) expect(() => use(foreign)).to.throw(TypeError, REFUSAL);
  });

  it("fails the chain that it is returned to, and is never handed a fiber", async () => {
    const chains = [
      Try.success().flatMap(() => foreign),
      Try.success().flatMap(async () => foreign),
      Try.success().peek(() => foreign),
      Try.success().andFinally(() => foreign),
      Try.forEach([1], () => foreign),
      Try.gen(function* () {
        yield* foreign;
      }),
    ];
    for (const chain of chains) expect((await rejection(chain.get())).message).to.match(REFUSAL);
    expect(handed).to.eql([]);
  });

  it("gets the same refusal when it looks for the node of one of ours", () => {
    const [yielded] = Try.sleep(1);
    expect(() => yielded[KEY]).to.throw(TypeError, REFUSAL);
    for (const given of [Try.sleep(1)[KEY], right(1)[KEY]]) {
      expect([given.op, given[KEY]]).to.have.ordered.members([node.op, given]);
      expect(given.arg).to.throw(TypeError, REFUSAL);
    }
  });
});
