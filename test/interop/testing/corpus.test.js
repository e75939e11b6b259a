import { expect } from "chai";
import { ExplorationError, explore } from "tryline/testing";
import { rejection } from "../../support/helpers.js";
import { CORPUS, scenarioOf } from "./corpus/index.js";

// bench/explorer.js gives each twin the default number of runs too.
describe("explore with two faults, on the corpus", () => {
  for (const [title, bug] of Object.entries(CORPUS)) {
    it(`finds ${title}, and passes its twin`, async () => {
      const error = await rejection(explore(scenarioOf(bug, { mended: false }), { faults: 2 }));
      expect(error).to.be.instanceOf(ExplorationError);
      // The natural run shows none of them.
      expect(error.message).to.match(/^The (check returns false|program never finishes: .*)\nIt takes \d/);
      await explore(scenarioOf(bug, { mended: true }), { faults: 2, maxRuns: 1000 });
    });
  }
});
