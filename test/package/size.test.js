import { expect } from "chai";
import { PROGRAMS, sizeOf } from "../../bench/size.js";

/** Bytes, minified and gzipped. They sit just above the present sizes, so that any real growth is a decision. */
const BUDGETS = { "of, map, timeout, retry, recover": 9_950, "the same with an HTTP client": 13_550 };

describe("a bundle's size", () => {
  for (const [title, budget] of Object.entries(BUDGETS)) {
    it(`is within ${budget} bytes for: ${title}`, async () => {
      expect(await sizeOf(PROGRAMS[title].tryline)).to.be.at.most(budget);
    });
  }
});
