import { checkAtLeast, checkDuration, checkFunction, checkOptions, reject } from "../../effect/arguments.js";
import { isObject } from "../../runtime/index.js";
import { isRereadable, isStream } from "./payload.js";
import type { Options } from "./types.js";
import { holdErrors } from "./upload.js";

/** The options of a client or a request, laid over those above it. */
export interface Settings {
  /** Each as it was given, outermost client first. The headers, the query and the policies are read from here. */
  readonly layers: readonly Options[];
  /** The client's own options. */
  readonly options: Options;
  /** All the others, which are for fetch. */
  readonly init: RequestInit;
}

type Check = (where: string, name: string, value: unknown) => unknown;

const expecting =
  (expected: string, holds: (value: unknown) => boolean): Check =>
  (where, name, value) =>
    holds(value) || reject(where, name, expected, value);

const isListOf = (type: string, value: unknown): boolean =>
  Array.isArray(value) && value.every((each) => typeof each === type);

export const checkPolicies = /* @__PURE__ */ expecting("an array of functions", (value) => isListOf("function", value));

/** These are often made of data, so a bad one fails the run. */
const later: Check = () => undefined;

/** The client's own options. */
const CHECKS = /* @__PURE__ */ (() =>
  new Map<string, Check>(
    Object.entries<Check>({
      baseUrl: later,
      params: later,
      query: later,
      headers: later,
      body: later,
      json: later,
      retry: later,
      timeout: checkDuration,
      maxBytes: (where, name, value) => checkAtLeast(where, name, value, 0),
      fetch: checkFunction,
      parseJson: checkFunction,
      idempotent: expecting("true or false", (value) => typeof value === "boolean"),
      policies: (where, name, value) => typeof value === "function" || checkPolicies(where, name, value),
      middleware: checkPolicies,
      secretHeaders: expecting("an array of names", (value) => isListOf("string", value)),
      transport: expecting("a transport", (value) => isObject(value) && "~send" in value),
      signal: expecting("given to the run", () => false),
    }),
  ))();

/** Checks options, and lays those that are not `undefined` over a client's. */
export function layOver(where: string, above: Settings, given: Options | undefined): Settings {
  const layer: Options = { ...checkOptions(where, given) };
  // To add to a copy that a spread made takes Node 20 several times as long.
  const options = Object.assign({}, above.options) as Record<string, unknown>;
  let { init } = above;
  for (const name of Object.keys(layer)) {
    const value: unknown = layer[name as keyof Options];
    if (value === undefined) continue;
    const check = CHECKS.get(name);
    check?.(where, name, value);
    if (!check) init = { ...init, [name]: value };
    else if (name === "body" && isRereadable(value)) options[name] = () => value;
    else if (name === "params") options[name] = { ...above.options.params, ...(value as object) };
    else if (name === "middleware" || name === "secretHeaders") options[name] = [options[name] ?? [], value].flat();
    else options[name] = value;
  }
  // A run may come to take the stream only after it has failed.
  if (isStream(layer.body)) holdErrors(layer.body);
  // The nearer of the two counts, so that a test's fetch replaces the transport of the client that it is given.
  if (layer.fetch) options.transport = undefined;
  else if (layer.transport) options.fetch = undefined;
  return { layers: [...above.layers, layer], options, init };
}
