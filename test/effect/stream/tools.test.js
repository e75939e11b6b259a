import { expect } from "chai";
import { Stream, Try } from "tryline";
import { explore } from "tryline/testing";
import { rejection, script } from "../../support/helpers.js";

describe("a Stream, in the explorer,", () => {
  it("keeps its order and closes each source, under any schedule and fault", async () => {
    const scenario = () => {
      let open = 0;
      const source = Stream.from(async function* () {
        open++;
        try {
          yield* [1, 2, 3];
        } finally {
          open--;
        }
      });
      const items = [];
      const program = source
        .flatMap((n) => Try.of(async () => n), { concurrency: 2 })
        .idleTimeout(10)
        .batch({ size: 2, within: 5 })
        .forEach((batch) => void items.push(...batch));
      const check = ({ ok }) => {
        expect(items).to.eql([1, 2, 3].slice(0, ok ? 3 : items.length));
        expect(open).to.equal(0);
      };
      return { program, check };
    };
    expect((await explore(scenario, { faults: 2, maxRuns: 500 })).runs).to.be.above(50);
  });

  it("has its source failed, even if that is an array", async () => {
    const scenario = () => ({
      program: Stream.from([1, 2])
        .recoverWith(() => Stream.from([]))
        .toArray(),
      check: ({ ok, value }) => ok && expect(value).to.eql([1, 2]),
    });
    expect((await rejection(explore(scenario, { faults: 1 }))).message).to.contain("Stream.from");
  });
});

describe("a Stream, in the built package,", () => {
  it("runs the Streams of the other build", async () => {
    const printed = await script(`
      import { createRequire } from "node:module";
      import { Stream } from "tryline";
      const Other = createRequire(import.meta.url)("tryline").Stream;
      const inner = (n) => Other.from([n, n + 1, n + 2]).named("inner").filter((each) => each !== 2);
      const merged = Stream.merge([Stream.from([1, 5]).flatMap(inner).map(String).take(3)]);
      console.log(Other !== Stream, (await merged.toArray().get()).join());`);
    expect(printed).to.equal("true 1,3,5");
  });

  it("has the lines of its stages in a failure's report, in debug mode", async () => {
    const printed = await script(`import "tryline/debug";
      import { explain, Stream, Try } from "tryline";
      const stalled = Stream.from([1]).flatMap(() => Try.sleep(Infinity));
      const guarded = stalled.idleTimeout(1);
      console.log(explain(await guarded.toArray().run()));`);
    expect(printed).to.match(/idleTimeout\(1\).*:4:/);
  });
});
