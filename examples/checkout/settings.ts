import { Redis } from "ioredis";
import { Try } from "tryline";

/** The value of an environment variable that has no default. */
export const setting = (name: string): Try<string> =>
  Try.success(process.env[name] ?? "").filter(
    (value) => value !== "",
    () => new Error(`Set ${name}`),
  );

/** Runs `use` with a connection to the Redis at REDIS_URL. */
export const withRedis = <A, E>(use: (connection: Redis) => Try<A, E>): Try<A, E | Error> =>
  setting("REDIS_URL").flatMap((url) =>
    Try.using(
      () => new Redis(url, { maxRetriesPerRequest: null }),
      use,
      (connection) => connection.disconnect(),
    ),
  );
