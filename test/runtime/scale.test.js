import { expect } from "chai";
import { script } from "../support/helpers.js";

// Each runs on the built package in a process of its own, which lets it have a heap limit and shows that it exits.
const IMPORTS = 'import { bulkhead, circuitBreaker, right, stream, Try } from "tryline";';
const run = (source, ...flags) => script(IMPORTS + source, flags);
const SMALL_HEAP = "--max-old-space-size=64";

/** Prints whether the heap grew by less than 2 MB between two calls of `sample`. */
const SAMPLE = `
  const samples = [];
  async function sample() {
    for (let round = 0; round < 3; round++) await new Promise(setImmediate).then(() => gc());
    if (samples.push(process.memoryUsage().heapUsed) === 2) console.log(samples[1] - samples[0] < 2e6 ? "flat" : samples);
  }
  process.on("warning", console.log);`;

describe("at scale", () => {
  it("10,000,000 tail-recursive steps fit a 64 MB heap", async () => {
    const source = `
      const count = (n) => (n < 1e7 ? Try.success(n + 1).flatMap(count) : right(n));
      console.log(await count(0).get());`;
    expect(await run(source, SMALL_HEAP)).to.equal("10000000");
  });

  it("a stream of 5,000,000 items fits a 64 MB heap", async () => {
    const source = `
      function* numbers() { for (let n = 0; n < 5e6; n++) yield n; }
      let inOrder = 0;
      for await (const n of stream(numbers(), right, { concurrency: 16 })) if (n === inOrder) inOrder++;
      console.log(inOrder);`;
    expect(await run(source, SMALL_HEAP)).to.equal("5000000");
  });

  it("all runs 1,000,000 sync items, and as many async ones", async () => {
    const source = `
      for (const step of [right, (n) => Try.of(async () => n)]) {
        const values = await Try.all(Array.from({ length: 1e6 }, (_, n) => step(n))).get();
        console.log(values.filter((n, index) => n === index).length);
      }`;
    expect(await run(source)).to.equal("1000000\n1000000");
  });

  it("a bulkhead serves 100,000 waiters in order when half are cancelled", async () => {
    const source = `
      const limit = bulkhead({ concurrency: 1 });
      const leavers = new AbortController();
      const served = [];
      const holder = Try.of(() => new Promise(setImmediate)).pipe(limit).run();
      const runs = Array.from({ length: 1e5 }, (_, n) =>
        Try.of(() => served.push(n)).pipe(limit).run(n % 2 ? { signal: leavers.signal } : {}));
      leavers.abort();
      const cancelled = (await Promise.all(runs)).filter((run) => run.cancelled).length;
      console.log(cancelled, served.filter((n, index) => n === 2 * index).length, Try.success("free").pipe(limit).getSync());`;
    expect(await run(source)).to.equal("50000 50000 free");
  });

  it("100,000 runs on one signal leave a flat heap and no warning", async () => {
    const source = `
      const { signal } = new AbortController();
      const work = Try.of(async ({ signal }) => signal.aborted).timeout(60_000);
      for (let n = 1; n <= 1e5; n++) {
        await work.get({ signal });
        if (n === 1e4 || n === 1e5) await sample();
      }
      await Promise.all(Array.from({ length: 200 }, () => work.get({ signal })));`;
    expect(await run(SAMPLE + source, "--expose-gc")).to.equal("flat");
  });

  it("one run that loops over all and race 100,000 times keeps a flat heap", async () => {
    const source = `
      const work = Try.of(async ({ signal }) => signal.addEventListener("abort", () => {}));
      await Try.gen(function* () {
        for (let n = 1; n <= 1e5; n++) {
          yield* Try.all([work, Try.race([Try.sleep(60_000), Try.of(async () => n)])]);
          if (n === 1e4 || n === 1e5) yield* Try.of(sample);
        }
      }).get();`;
    expect(await run(SAMPLE + source, "--expose-gc")).to.equal("flat");
  });

  it("one run that reads 200,000 signals keeps a flat heap", async () => {
    const source = `
      const step = Try.of(({ signal }) => signal.aborted);
      await Try.gen(function* () {
        for (let n = 1; n <= 2e5; n++) {
          yield* step;
          if (n % 5e3 === 0) yield* Try.of(() => new Promise(setImmediate).then(() => gc()));
          if (n === 2e4 || n === 2e5) yield* Try.of(sample);
        }
      }).get();`;
    expect(await run(SAMPLE + source, "--expose-gc")).to.equal("flat");
  });

  it("a run forgets 100,000 signals that are let go at once, though it reads no more", async () => {
    const source = `
      const kept = [];
      const step = Try.of(({ signal }) => kept.push(signal));
      await Try.gen(function* () {
        yield* Try.of(sample);
        for (let n = 0; n < 1e5; n++) yield* step;
        kept.length = 0;
        yield* Try.of(sample);
      }).get();`;
    expect(await run(SAMPLE + source, "--expose-gc")).to.equal("flat");
  });

  it("a breaker keeps a flat heap over 500,000 calls in one window", async () => {
    const source = `
      const call = Try.success().pipe(circuitBreaker({ failureRate: 0.5, window: 3_600_000 }));
      await sample();
      for (let n = 0; n < 5e5; n++) await call.get();
      await sample();
      await call.get();`;
    expect(await run(SAMPLE + source, "--expose-gc")).to.equal("flat");
  });

  it("a long timeout and an open breaker do not hold the process", async () => {
    const source = `
      await Try.of(async () => 1).timeout(600_000).get();
      await Try.failure("down").pipe(circuitBreaker({ failures: 1, cooldown: 600_000 })).run();
      console.log(process.getActiveResourcesInfo().filter((kind) => /Timeout|Immediate|Port/.test(kind)));`;
    expect(await run(source)).to.equal("[]");
  });
});
