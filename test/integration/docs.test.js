import { BLOCKS, testBlocks } from "../support/doc-blocks.js";
import { startRedis } from "./redis.js";

describe("the manual's examples that need Redis", () => {
  let redis;
  before(async () => (redis = await startRedis()));
  after(() => redis?.stop());

  testBlocks(
    BLOCKS.filter(({ language }) => language === "ts redis"),
    () => ({ REDIS_URL: redis.url }),
  );
});
