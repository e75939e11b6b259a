import { BLOCKS, testBlocks } from "../support/doc-blocks.js";
import { startPostgres } from "./postgres.js";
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

describe("the manual's examples that need PostgreSQL", () => {
  let postgres;
  before(async () => (postgres = await startPostgres()));
  after(() => postgres?.stop());

  testBlocks(
    BLOCKS.filter(({ language }) => language === "ts postgres"),
    () => ({ DATABASE_URL: postgres.url }),
  );
});
