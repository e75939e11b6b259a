import { left, right, state, TaggedError, Try, type Either } from "tryline";
import { http } from "tryline/http";

class NotADocument extends TaggedError("NotADocument") {}

/** An Either step: a Left fails the chain. */
const validate = (json: unknown): Either<NotADocument, object> =>
  typeof json === "object" && json !== null
    ? right(json)
    : left(new NotADocument({ message: "the reply is not a JSON object or array" }));

/** A State step: each run counts its own attempts. */
const countAttempt = state((attempts: number) => [attempts + 1, undefined]);

interface Loaded {
  readonly document: object;
  /** Why `document` is the fallback, if it is. */
  readonly error?: Error;
}

/** Describes the whole job. Nothing is sent until the Try is run. */
export const load = (
  url: URL,
  timeout: number,
  onRetry: (error: Error, attempt: number) => void,
): Try<{ state: number; value: Loaded }, never> =>
  Try.from(countAttempt)
    .flatMap(() => http.get(url).json())
    .timeout(timeout)
    .retry({ retries: 3, delay: 50, onRetry })
    .flatMap(validate)
    .map((document) => ({ document }))
    .recover((error) => ({ document: { name: "guest" }, error }))
    .withState(0);
