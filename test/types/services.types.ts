import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerResponse } from "node:http2";
import { Worker, type Job, type Processor } from "bullmq";
import { expectTypeOf } from "expect-type";
import type { Response } from "express";
import type { FastifyReply } from "fastify";
import type { RateLimiterRedis, RateLimiterUnion } from "rate-limiter-flexible";
import { sharedRateLimit, Try, type LimiterUnavailableError, type NeedsEnv, type OverloadedError } from "tryline";
import { toProcessor } from "tryline/bullmq";
import { requestSignal, runMain } from "tryline/node";

declare const work: Try<number, "no">;
declare const needy: Try<number, never, NeedsEnv<{ port: number }>>;

// sharedRateLimit

declare const limiter: RateLimiterRedis | RateLimiterUnion;
const limited = work.pipe(sharedRateLimit({ limiter, key: "api" }));
expectTypeOf(limited).toEqualTypeOf<Try<number, "no" | OverloadedError | LimiterUnavailableError>>();
expectTypeOf(limited.recover({ OverloadedError: () => 0, LimiterUnavailableError: () => 0 })).toEqualTypeOf<
  Try<number, "no">
>();
// @ts-expect-error A limit needs a key.
sharedRateLimit({ limiter });

// tryline/node

declare const response: ServerResponse | Http2ServerResponse | Response;
declare const reply: FastifyReply;
declare const request: IncomingMessage;
expectTypeOf(requestSignal(response)).toEqualTypeOf<AbortSignal>();
requestSignal(reply.raw);
// @ts-expect-error It takes the response.
requestSignal(request);
// @ts-expect-error It takes reply.raw.
requestSignal(reply);

expectTypeOf(runMain(work, { grace: 1_000 })).toBeVoid();
runMain(needy.provide({ port: 80 }));
// @ts-expect-error A need is not met.
runMain(needy);
// @ts-expect-error A promise has already started, and cannot be cancelled.
runMain(work.get());

// tryline/bullmq

declare const connection: { port: number };
const processor = toProcessor((job: Job<{ id: string }>) => work.map((count) => job.data.id.repeat(count)));
expectTypeOf(processor).toExtend<Processor<{ id: string }, string>>();
expectTypeOf(new Worker("jobs", processor, { connection })).toExtend<Worker<{ id: string }, string>>();
new Worker<{ id: string }, number>(
  "jobs",
  toProcessor((job) => {
    expectTypeOf(job.data).toEqualTypeOf<{ id: string }>();
    return work;
  }),
  { connection },
);
expectTypeOf(toProcessor(async () => work)).returns.toEqualTypeOf<Promise<number>>();
// @ts-expect-error The handler must give a step.
toProcessor(() => 1);
// @ts-expect-error A need is not met.
toProcessor(() => needy);
// @ts-expect-error The signal is the worker's.
toProcessor(() => work, { signal: AbortSignal.abort() });
