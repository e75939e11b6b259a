import { TOO_MANY_REQUESTS, UNAVAILABLE } from "./rules.js";

/** From here on a number of seconds is a Unix time, and a thousand times that is one in milliseconds. */
const UNIX_TIME = 1e9;

// Each of these gives NaN for what it cannot read.

const numberIn = (text: string | null): number => (/^\d+(\.\d+)?$/.test(text ?? "") ? Number(text) : NaN);

/** `Date.parse` alone would take "1.5" and "-1" for dates. The asctime form names no zone, and means GMT. */
const dateIn = (text: string): number => (/:\d\d:\d\d (GMT|\d{4})$/.test(text) ? Date.parse(`${text} GMT`) : NaN);

/** The wait that a reply asks for. A moment is measured by the server's own clock, since ours may be off. */
export function retryAfterOf(status: number, headers: Headers): number | undefined {
  const until = (moment: number): number => Math.max(0, moment - (dateIn(headers.get("date") ?? "") || Date.now()));
  const after = headers.get("retry-after") ?? "";
  const waits = [
    numberIn(headers.get("retry-after-ms")),
    /^\d+$/.test(after) ? 1000 * Number(after) : until(dateIn(after)),
  ];
  if (status === TOO_MANY_REQUESTS || status === UNAVAILABLE) {
    for (const name of ["ratelimit-reset", "x-ratelimit-reset"]) {
      const reset = numberIn(headers.get(name));
      waits.push(reset < UNIX_TIME ? 1000 * reset : until(reset < 1000 * UNIX_TIME ? 1000 * reset : reset));
    }
  }
  return waits.find((wait) => wait >= 0);
}
