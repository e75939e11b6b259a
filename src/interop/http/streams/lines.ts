import { isPlainObject } from "../../../effect/arguments.js";
import { filtering, mapping } from "../../../effect/stream/joined.js";
import { fromFlow, type Stream } from "../../../effect/stream/stream.js";
import type { DecodeError } from "../errors.js";
import { openerOf, type OpenReply } from "../open.js";
import type { HttpFailure, HttpRequest, Schema } from "../types.js";
import { LineParser, type LineFormat } from "./line-parser.js";
import { connected, flowOver, maxLengthOf, parsed, type LinesOptions } from "./read.js";
import { checkSchema } from "./schema.js";

const NDJSON = "application/x-ndjson, application/jsonl, */*;q=0.1";

const parserOf = ({ headers, complain }: OpenReply, format: Omit<LineFormat, "contentType">): LineParser =>
  new LineParser({ ...format, contentType: headers.get("content-type") ?? "" }, complain);

/**
 * A reply's lines, without their LF, CRLF or CR, decoded as by `.text()`. A `DecodeError` names the line's number. The
 * request's `timeout` and `retry` end at the headers.
 */
export function lines<F = never>(
  request: HttpRequest<F>,
  options?: LinesOptions,
): Stream<string, HttpFailure | DecodeError | F> {
  const opener = openerOf("lines", request);
  const maxLength = maxLengthOf("lines", options);
  return fromFlow(
    flowOver(opener, "lines", ({ push }) =>
      connected(opener, {}, (reply) => parsed(reply, parserOf(reply, { maxLength, prefersUtf8: false }), push)),
    ),
  );
}

/**
 * What a Standard Schema makes of each line of JSON that is not blank. A `DecodeError` names the line's number. The
 * request's `timeout` and `retry` end at the headers.
 */
export function ndjson<Output = unknown, F = never>(
  request: HttpRequest<F>,
  schema?: Schema<Output>,
  options?: LinesOptions,
): Stream<Output, HttpFailure | DecodeError | F>;
/** The form with options and no schema. */
export function ndjson<F = never>(
  request: HttpRequest<F>,
  options: LinesOptions,
): Stream<unknown, HttpFailure | DecodeError | F>;
export function ndjson(request: unknown, second?: unknown, third?: LinesOptions): Stream<unknown, unknown> {
  const opener = openerOf("ndjson", request);
  const isOptions =
    third === undefined && isPlainObject(second) && Object.keys(second).every((key) => key === "maxLength");
  const schema = isOptions && !("~standard" in second) ? undefined : checkSchema("ndjson", second);
  const maxLength = maxLengthOf("ndjson", isOptions ? second : third);
  return fromFlow(
    flowOver(opener, "ndjson", (sink) =>
      connected(opener, { accept: NDJSON }, (reply) => {
        const parser = parserOf(reply, { maxLength, prefersUtf8: true });
        const values = mapping((line) => reply.parse(line as string, schema, parser.complain), sink);
        return parsed(reply, parser, filtering((line) => /\S/.test(line as string), values).push);
      }),
    ),
  );
}
