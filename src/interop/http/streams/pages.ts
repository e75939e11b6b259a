import { onValue, pushUnder, STOP, STOPPED, type Sink } from "../../../effect/stream/sink.js";
import { fromFlow, type Stream } from "../../../effect/stream/stream.js";
import { act, flatMap, UNIT, type Node } from "../../../runtime/index.js";
import type { DecodeError } from "../errors.js";
import { openerOf, type Opener, type Page } from "../open.js";
import type { HttpFailure, HttpRequest, Schema } from "../types.js";
import { nextLinkIn } from "./link.js";
import { flowOver } from "./read.js";
import { checkSchema } from "./schema.js";

/** A URL as the server sees it. */
function requested(url: string, base?: string): URL {
  const parsed = new URL(url, base);
  parsed.hash = "";
  return parsed;
}

/** The URL of the page after this one, if there is one. It may hold secrets, so it goes in no message. */
function nextAfter({ headers, url, complain }: Page, first: string, seen: Set<string>): string | undefined {
  const target = nextLinkIn(headers.get("link") ?? "", () => complain("its Link header cannot be read"));
  if (target === undefined) return undefined;
  let next: URL;
  try {
    next = requested(target, url);
  } catch {
    return complain("its next link is not a URL");
  }
  // The request's headers go wherever the link points.
  if (next.origin !== new URL(first).origin) complain(`its next link leads to another origin, ${next.origin}`);
  seen.add(requested(url).href);
  if (seen.has(next.href)) complain("its next link leads to a page that was read already");
  seen.add(next.href);
  return next.href;
}

function follow(opener: Opener, schema: Schema | undefined, { push }: Sink): Node {
  // A request with no URL fails before it has a page.
  const first = opener.url ?? "";
  const seen = new Set(first ? [requested(first).href] : []);
  const pageAt = (url: string | undefined): Node =>
    flatMap(opener.page(schema, { url }), (page: Page) => {
      const goOn = onValue((value) => {
        if (value === STOP) return STOPPED;
        const next = nextAfter(page, first, seen);
        return next === undefined ? UNIT : pageAt(next);
      });
      return act((fiber) => pushUnder(goOn, push, page.value, fiber));
    });
  return pageAt(undefined);
}

/**
 * The JSON of each page, through a Standard Schema if one is given. It follows `Link: rel="next"`, and asks for a page
 * only when that is wanted. A link to another origin, or to a page already read, fails with `DecodeError`.
 *
 * @example
 * const issues = pages(api.get("/issues"), z.array(Issue)).flatMap((page) => Stream.from(page));
 */
export function pages<Output = unknown, F = never>(
  request: HttpRequest<F>,
  schema?: Schema<Output>,
): Stream<Output, HttpFailure | DecodeError | F> {
  const opener = openerOf("pages", request);
  checkSchema("pages", schema);
  return fromFlow(flowOver(opener, "pages", (sink) => follow(opener, schema, sink)));
}
