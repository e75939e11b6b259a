import { reject } from "../../effect/arguments.js";
import { isObject, map, UNIT, type Node } from "../../runtime/index.js";
import { toJson, type Complain } from "./body.js";
import type { Reading } from "./attempt.js";
import type { Schema } from "./types.js";

// What the streams need of a request. Its retry, policies and middleware apply to all of it.

/** How a request differs from the one that the user wrote. */
export interface Changes {
  /** An absolute URL, sent as it is but for the client's default query, which fills the keys that it lacks. */
  readonly url?: string | undefined;
  /** Laid over the request's own. */
  readonly headers?: Readonly<Record<string, string | undefined>> | undefined;
  /** The `Accept` header, unless the request has its own. */
  readonly accept?: string | undefined;
}

/** What a 2xx reply says before its body. */
export interface Head {
  readonly status: number;
  readonly headers: Headers;
  /** After any redirects. It may hold secrets, so it goes in no message. */
  readonly url: string;
  /** Throws a DecodeError that names the request. */
  readonly complain: Complain;
}

export interface OpenReply extends Head {
  /** The next chunk, or `undefined` at the end. It rejects with a NetworkError, with a DecodeError past a `maxBytes` that was given, and once closed. */
  readonly next: () => Promise<Uint8Array | undefined>;
  /** JSON text as a value or a promise of one, by the request's `parseJson` and the schema. `complain` is told what is wrong. */
  readonly parse: (text: string, schema: Schema | undefined, complain: Complain) => unknown;
}

/** One opening of a request. Make one for each run. */
export interface Connection {
  /** Gives an OpenReply. The request's timeout ends at the headers. */
  readonly open: Node;
  /** Frees all that `open` took, and never fails. Guard it as cleanup before `open` runs. It may be run twice. */
  readonly close: Node;
}

export interface Page extends Head {
  readonly value: unknown;
}

export interface Opener {
  /** Such as "GET /users/:id". */
  readonly label: string;
  /** The request's own URL, or `undefined` if it is refused, in which case its runs fail. */
  readonly url: string | undefined;
  connect(changes?: Changes): Connection;
  /** Gives a Page, whose whole body is read as by `.json(schema)`, within the timeout. */
  page(schema: Schema | undefined, changes?: Changes): Node;
}

/** What a request holds under the key `INSIDES`. */
export interface Insides {
  readonly label: string;
  readonly url: string | undefined;
  read(reading: Reading, changes?: Changes): Node;
}

export const INSIDES: unique symbol = /* @__PURE__ */ Symbol.for("tryline.request");

/** Checks that an argument of the function `where` is a request with no reader. */
export function openerOf(where: string, request: unknown): Opener {
  if (!isObject(request) || !(INSIDES in request)) reject(where, "request", "a request such as http.get(url)", request);
  const insides = request[INSIDES] as Insides;
  return {
    label: insides.label,
    url: insides.url,
    connect(changes) {
      const closers: (() => void)[] = [];
      const open = insides.read({ keep: (close) => void closers.push(close), accept: changes?.accept }, changes);
      return { open, close: map(UNIT, () => closers.splice(0).forEach((close) => close())) };
    },
    page: (schema, changes) =>
      insides.read({ decode: toJson(schema), accept: "application/json", isPage: true }, changes),
  };
}
