import { ours } from "../../../runtime/index.js";

/** An error of checkpoints that no further attempt would mend. */
export const refusal = (message: string, options?: ErrorOptions): Error =>
  Object.assign(ours(new Error(`checkpoint: ${message}`, options)), { retryable: false });
