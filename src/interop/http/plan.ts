import type { HttpOptions } from "./types.js";

/** A request, worked out once for all its attempts. */
export interface Plan {
  readonly method: string;
  readonly url: string;
  /** How its errors' messages start. */
  readonly prefix: string;
  /** The options of each client and then of the request. */
  readonly layers: readonly HttpOptions[];
  /** The same options merged, less those that the plan has used up. */
  readonly options: HttpOptions;
  /** The `json` option as text. */
  readonly json: string | undefined;
}
