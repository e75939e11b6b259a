import { expect } from "chai";
import { Redis } from "ioredis";
import sinon from "sinon";
import { rejection } from "../support/helpers.js";
import { startRedis } from "./redis.js";

describe("startRedis", () => {
  it("gives a server that answers until it is stopped", async () => {
    const { url, stop } = await startRedis();
    const client = new Redis(url, { retryStrategy: null }).on("error", () => {});
    expect(await client.ping().finally(stop)).to.equal("PONG");
    expect((await rejection(client.ping())).message).to.include("Connection is closed");
  });

  it("says so when redis-server is not installed", async () => {
    sinon.stub(process.env, "PATH").value("/nonexistent");
    expect((await rejection(startRedis())).message).to.include("need redis-server, which is not installed");
  });
});
