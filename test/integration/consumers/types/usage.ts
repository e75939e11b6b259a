// Shows that inference holds, and that nothing has decayed to `any`.
import type { TimeoutError, Try } from "tryline";
import { body, cached, helper, met, needy, NotFound, recovered, user } from "./library.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

export const inferred: [
  Same<ReturnType<typeof user>, Try<{ id: string }, NotFound | TimeoutError>>,
  Same<ReturnType<typeof cached>, Try<{ id: string }, NotFound | TimeoutError>>,
  Same<typeof recovered, Try<string | { id: string }, TimeoutError>>,
] = [true, true, true];

export const logs: Promise<string[]> = met.map((result) => result.logs).get();
export const text: Promise<{ state: number; value: string }> = helper("1").withState(0).get();
export const reply: Promise<unknown> = body.get({ signal: AbortSignal.timeout(1) });

// @ts-expect-error Its needs are not met.
needy.get();
// @ts-expect-error It declares no such failure.
user("1").recover("Closed", () => 1);
// @ts-expect-error The field is required.
new NotFound({});
