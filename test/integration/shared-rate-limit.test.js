import { once } from "node:events";
import { expect } from "chai";
import { Redis } from "ioredis";
import { RateLimiterMemory, RateLimiterRedis } from "rate-limiter-flexible";
import sinon from "sinon";
import { LimiterUnavailableError, sharedRateLimit, Try } from "tryline";
import { rejection } from "../support/helpers.js";
import { startFixture } from "./child.js";
import { startRedis } from "./redis.js";

const times = (count, make) => Array.from({ length: count }, make);

describe("sharedRateLimit on Redis", () => {
  let redis, client;
  beforeEach(async () => {
    redis = await startRedis();
    client = new Redis(redis.port, "127.0.0.1").on("error", () => {});
    await once(client, "ready");
  });
  afterEach(async () => {
    client?.disconnect();
    await redis?.stop();
  });

  const limitOf = (settings, options) =>
    sharedRateLimit({
      limiter: new RateLimiterRedis({ storeClient: client, points: 10, duration: 1, ...settings }),
      key: "api",
      ...options,
    });
  const stopRedis = () => Promise.all([new Promise((resolve) => client.once("close", resolve)), redis.stop()]);

  it("keeps three processes under one limit", async () => {
    const [points, calls] = [10, 15];
    const callers = times(3, () => startFixture("limited-caller.js", redis.port, points, calls));
    try {
      await Promise.all(callers.map(({ next }) => next()));
      const began = Date.now();
      for (const { send } of callers) send("go");
      const starts = (await Promise.all(callers.map(({ next }) => next()))).flat().sort((a, b) => a - b);
      expect(starts).to.have.length(3 * calls);
      // No call may start before its window can have opened. A slow machine only makes them later.
      for (const [index, time] of starts.entries()) {
        expect(time - began, `start ${index}`).to.be.at.least(Math.floor(index / points) * 1_000);
      }
    } finally {
      await Promise.all(callers.map(({ kill }) => kill()));
    }
  });

  it("fails while Redis is down though the client saves its commands up, and works when it is back", async () => {
    client.options.maxRetriesPerRequest = null;
    const work = sinon.spy();
    const call = Try.of(work).pipe(limitOf({ duration: 60 }, { timeout: 300 }));
    await stopRedis();
    for (const error of await Promise.all(times(200, () => rejection(call.get())))) {
      expect(error).to.be.instanceOf(LimiterUnavailableError).and.include({ retryable: true });
    }
    expect(work.callCount).to.equal(0);

    const ready = new Promise((resolve) => client.once("ready", resolve));
    redis = await startRedis({ port: redis.port });
    await ready;
    await call.get();
    expect(work.callCount).to.equal(1);
    // The 200 failed calls left one saved command behind, which cost one point.
    expect(await client.get("rlflx:api")).to.equal("2");
  });

  it("fails when Redis is connected but silent", async () => {
    await client.client("PAUSE", 60_000);
    const call = Try.success().pipe(limitOf({}, { timeout: 100 }));
    expect((await rejection(call.get())).message).to.equal("sharedRateLimit: the limiter did not answer in 100 ms");
  });

  it("fails with the limiter's own error as the cause, under rejectIfRedisNotReady", async () => {
    const call = Try.success().pipe(limitOf({ rejectIfRedisNotReady: true }, { timeout: Infinity }));
    await stopRedis();
    const error = await rejection(call.get());
    expect(error).to.be.instanceOf(LimiterUnavailableError);
    expect(error.cause.message).to.equal("Redis connection is not ready");
  });

  it("goes by the limiter's insuranceLimiter while Redis is down", async () => {
    const insuranceLimiter = new RateLimiterMemory({ points: 2, duration: 60 });
    const call = Try.success("ran").pipe(limitOf({ rejectIfRedisNotReady: true, insuranceLimiter }, { queue: 0 }));
    await stopRedis();
    const outcomes = await Promise.all(times(3, () => call.getOrElseGet(({ name }) => name)));
    expect(outcomes).to.deep.equal(["ran", "ran", "OverloadedError"]);
  });
});
