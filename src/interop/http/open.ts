import { reject } from "../../effect/arguments.js";
import { act, isObject, map, onCatch, UNIT, type Node } from "../../runtime/index.js";
import type { Closer } from "./attempt.js";
import { fromJson, toJson, type Complain } from "./body.js";
import { PLAN, type Plan } from "./plan.js";
import type { Reply } from "./reply.js";
import { requestNode } from "./request.js";
import type { Schema } from "./types.js";
import { locate, search } from "./url.js";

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
  /** Whether the request may be sent again. */
  readonly isSafe: boolean;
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

function changed(plan: Plan, { url, headers }: Changes = {}): Plan {
  const layers = [...plan.layers, { headers }];
  if (url === undefined || plan.refusal !== undefined) return { ...plan, layers };
  try {
    // The last layer is the request's own, whose query the new URL replaces.
    const { url: located } = locate(url, undefined);
    const { baseUrl } = plan.options;
    const base = baseUrl === undefined ? undefined : new URL(baseUrl);
    const query = search(located, base, [...plan.layers.slice(0, -1), {}]);
    return { ...plan, layers, url: located.origin + located.pathname + query };
  } catch (error) {
    return { ...plan, refusal: (error as Error).message };
  }
}

const headOf = ({ incoming, origin, complain }: Reply): Head => ({
  status: incoming.status,
  headers: incoming.headers,
  url: origin.url,
  complain,
});

function connect(plan: Plan, accept: string | undefined): Connection {
  const closers: Closer[] = [];
  const parse: OpenReply["parse"] = (text, schema, complain) =>
    fromJson(text, schema, complain, plan.options.parseJson);
  const read = (reply: Reply): OpenReply => ({
    ...headOf(reply),
    isSafe: reply.origin.isSafe,
    next: reply.next,
    parse,
  });
  // Newest first: a request stops before its source is closed.
  const closeAll = act(({ clock }) =>
    map(UNIT, () => {
      const waits = closers
        .splice(0)
        .reverse()
        .flatMap((close) => close(clock) ?? []);
      return waits.length > 0 ? Promise.all(waits) : undefined;
    }),
  );
  return {
    open: requestNode(plan, { read, accept, keep: (close) => void closers.push(close) }),
    close: onCatch(closeAll, (failure, fiber) => {
      fiber.report(failure);
      return UNIT;
    }),
  };
}

function page(plan: Plan, schema: Schema | undefined): Node {
  const decode = toJson(schema, plan.options.parseJson);
  const read = async (reply: Reply): Promise<Page> => ({
    ...headOf(reply),
    value: await decode(await reply.bytes(), reply.type, reply.complain),
  });
  return requestNode(plan, { read, accept: "application/json" });
}

/** Checks that an argument of the function `where` is a request with no reader. */
export function openerOf(where: string, request: unknown): Opener {
  if (!isObject(request) || !(PLAN in request)) reject(where, "request", "a request such as http.get(url)", request);
  const plan = request[PLAN] as Plan;
  return {
    label: plan.label,
    url: plan.refusal === undefined ? plan.url : undefined,
    connect: (changes) => connect(changed(plan, changes), changes?.accept),
    page: (schema, changes) => page(changed(plan, changes), schema),
  };
}
