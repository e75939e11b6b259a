import { createRequire } from "node:module";
import { expect } from "chai";
import * as root from "tryline";
import * as monads from "tryline/monads";

const original = createRequire(import.meta.url)("typescript-monads/index.cjs.js");

const ADDED_IN_9 = [
  ...["maybeProps", "promiseToMaybe", "tryPromiseToMaybe", "observableToMaybe"],
  ...["promiseToResult", "tryPromiseToResult", "observableToResult"],
  ...["readerOf", "ask", "asks", "sequence", "traverse", "combine"],
];
const ONLY_IN_ITS_README = ["logger", "tell", "state"];

describe("tryline/monads", () => {
  it("exports the names of typescript-monads 9.5, and no other", () => {
    expect(Object.keys(monads)).to.have.members([...Object.keys(original), ...ADDED_IN_9, ...ONLY_IN_ITS_README]);
  });

  it("shares its classes with the root entry, which has none of the added functions", () => {
    for (const name of Object.keys(monads).filter((name) => name in root)) expect(monads[name]).to.equal(root[name]);
    expect(root).to.not.have.any.keys(ADDED_IN_9);
    expect(root).to.include.keys("Maybe", "Result", "Reader");
  });

  it("has a StatePair of the shape that State.run gives", () => {
    expect({ ...new monads.StatePair(2, 1) }).to.eql(monads.state((n) => [n + 1, n]).run(1));
  });
});
