import { expect } from "chai";
import { PROGRAMS, sizeOf } from "../../bench/size.js";

/** Bytes, minified and gzipped. Growth past them is a decision. */
const BUDGETS = {
  "of, map, timeout, retry, recover": 11_500,
  "the same with an HTTP client": 19_000,
  "an HTTP client and Try itself": 20_500,
};

describe("a bundle's size", () => {
  for (const [title, budget] of Object.entries(BUDGETS)) {
    it(`is within ${budget} bytes for: ${title}`, async () => {
      expect(await sizeOf(PROGRAMS[title].tryline)).to.be.at.most(budget);
    });
  }
});
