const { readFileSync } = require("node:fs");
const { runInNewContext } = require("node:vm");
const { Try, TimeoutError, fail, left, listOf, none, ok, rateLimit, right, some } = require("tryline");

describe("equality", () => {
  test.each([left, right, ok, fail, some, listOf])("values of %p are equal exactly when their contents are", (make) => {
    expect(make({ id: 1 })).toEqual(make({ id: 1 }));
    expect(make({ id: 1 })).toStrictEqual(make({ id: 1 }));
    expect(make({ id: 1 })).not.toEqual(make({ id: 2 }));
    expect({ nested: [make(1)] }).not.toEqual({ nested: [make(2)] });
  });

  test("the two sides differ", async () => {
    expect(left(1)).not.toEqual(right(1));
    expect(ok(1)).not.toEqual(fail(1));
    expect(some(1)).not.toEqual(none());
    await expect(Try.failure("no").either().get()).resolves.toEqual(left("no"));
  });
});

describe("other realms", () => {
  test("an error of Node's own reaches a handler as it is", async () => {
    const error = await Try.of(() => readFileSync("missing"))
      .recover((caught) => caught)
      .get();
    // Jest runs tests in a realm of their own.
    expect(error).not.toBeInstanceOf(Error);
    expect(error.code).toBe("ENOENT");
  });

  test("a promise of another realm is awaited, and its error keeps its identity", async () => {
    const error = runInNewContext("new RangeError('far')");
    const settled = await Try.of(() => runInNewContext("Promise.reject(error)", { error })).run();
    expect(settled.error).toBe(error);
    await expect(
      Try.of(() => runInNewContext("Promise.resolve(1)"))
        .map((n) => n + 1)
        .get(),
    ).resolves.toBe(2);
  });

  test("a generator of another realm runs", async () => {
    const body = runInNewContext("(function* () { return 1 + (yield* step); })", { step: right(1) });
    await expect(Try.gen(body).get()).resolves.toBe(2);
  });

  test("the platform's fetch, with its errors, works as everywhere else", async () => {
    require("./scenario.js");
    const { url, expected } = JSON.parse(readFileSync("upstream.json", "utf8"));
    expect(await globalThis.scenario({ ...require("tryline"), ...require("tryline/http") }, url)).toEqual(expected);
  }, 60_000);
});

describe("fake timers", () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test("drive timeout, and no timer is left", async () => {
    const ended = jest.fn();
    Try.sleep(7_200_000).timeout(3_600_000).get().catch(ended);
    await jest.advanceTimersByTimeAsync(3_599_999);
    expect(ended).not.toHaveBeenCalled();
    await jest.advanceTimersByTimeAsync(1);
    expect(ended).toHaveBeenCalledWith(expect.any(TimeoutError));
    expect(jest.getTimerCount()).toBe(0);
  });

  test("drive retry", async () => {
    const start = Date.now();
    const times = [];
    const failing = Try.of(() => times.push(Date.now() - start)).flatMap(() => left("down"));
    const running = failing.retry({ retries: 2, delay: 1_000, jitter: false }).run();
    await jest.runAllTimersAsync();
    expect([(await running).error, times]).toEqual(["down", [0, 1_000, 3_000]]);
  });

  test("drive a rate limit", async () => {
    const start = Date.now();
    const call = Try.of(() => Date.now() - start).pipe(rateLimit({ limit: 1, per: 60_000 }));
    const running = Try.all([call, call, call]).get();
    await jest.runAllTimersAsync();
    expect(await running).toEqual([0, 60_000, 120_000]);
  });

  test("do not stall a long run", async () => {
    const count = (n) => (n === 2_000_000 ? Try.success(n) : Try.success(n + 1).flatMap(count));
    expect(await count(0).get()).toBe(2_000_000);
  }, 60_000);

  test("do not stall a long run when they were on before the library loaded", async () => {
    jest.resetModules();
    const { Try } = require("tryline");
    const count = (n) => (n === 2_000_000 ? Try.success(n) : Try.success(n + 1).flatMap(count));
    expect(await count(0).get()).toBe(2_000_000);
  }, 20_000);
});
