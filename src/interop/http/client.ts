import { checkAtLeast, checkDuration, checkFunction } from "../../effect/arguments.js";
import { checkOptions, isPlainObject, reject } from "../../effect/arguments.js";
import { retry, type RetryOptions } from "../../effect/operators/retry.js";
import { fromNode, type Try } from "../../effect/try.js";
import { act, isObject, nodeOf, show, tagOf, toError, type Callback, type Node } from "../../runtime/index.js";
import { attempt, type Reading } from "./attempt.js";
import { toJson, toText } from "./body.js";
import { refuse } from "./errors.js";
import { INSIDES, type Changes, type Insides } from "./open.js";
import type { Plan } from "./plan.js";
import type { HttpClient, HttpOptions, HttpRequest, Schema } from "./types.js";
import { fill, locate, search } from "./url.js";

/** Checks options, and lays those that are not `undefined` over a client's. */
function layOver(where: string, defaults: HttpOptions, given: HttpOptions | undefined): HttpOptions {
  const options: Record<string, unknown> = { ...defaults };
  for (const [name, value] of Object.entries<unknown>(checkOptions(where, given))) {
    if (value === undefined) continue;
    if (name === "signal") reject(where, name, "given to the run", value);
    if (name === "timeout") checkDuration(where, name, value);
    if (name === "maxBytes") checkAtLeast(where, name, value, 0);
    if (name === "fetch") checkFunction(where, name, value);
    options[name] = name === "params" ? { ...defaults.params, ...(value as object) } : value;
  }
  return options;
}

/** The `retry` option repeats only what is known to be safe, and so not what a user's own function throws. */
const isRetryable = (error: unknown): boolean => isObject(error) && error.retryable === true;

/** Objects that JSON would send as `{}`. */
const NOT_JSON = /* @__PURE__ */ new Set(["Promise", "FormData", "Map", "Set"]);

function request(method: string, target: string | URL, layers: HttpOptions[], merged: HttpOptions): HttpRequest {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- `query` is read from the layers, and is not for fetch
  const { baseUrl, params, query, json, retry: retries, ...options } = merged;
  let name = method;
  let prefix = `${method} failed: `;
  let plan: Plan | undefined;
  let refusal: string;
  // A URL is often made of data, so a bad one fails the run, where the chain's handlers see it.
  try {
    const { url, base } = locate(target, baseUrl);
    const { origin, pathname } = url;
    name += ` ${pathname}`;
    prefix = `${method} ${origin}${pathname} failed: `;
    if (json !== undefined && options.body != null) refuse("give json or body, not both");
    if (typeof json === "function" || NOT_JSON.has(tagOf(json))) refuse(`json cannot be ${show(json)}`);
    const href =
      origin + fill(pathname, params, { isTemplate: typeof target === "string" }) + search(url, base, layers);
    plan = { method, url: href, prefix, layers, options, json: JSON.stringify(json) };
  } catch (error) {
    refusal = prefix + toError(error).message;
  }

  function read(reading: Reading, { url, headers }: Changes = {}): Try<never, never> {
    const changed = plan && { ...plan, url: url ?? plan.url, layers: [...layers, { headers }] };
    let node = changed ? attempt(changed, reading) : act(() => refuse(refusal));
    if (retries !== undefined) {
      const policy = (isPlainObject(retries) ? retries : { retries }) as RetryOptions<unknown>;
      node = retry(node, { ...policy, when: policy.when ?? isRetryable });
    }
    return fromNode(act(() => node, undefined, name));
  }

  return Object.assign(read({}), {
    [INSIDES]: {
      label: name,
      url: plan?.url,
      read: (reading, changes) => nodeOf(read(reading, changes)) as Node,
    } satisfies Insides,
    json: (schema?: Schema) =>
      schema === undefined || (isObject(schema) && "~standard" in schema)
        ? read({ decode: toJson(schema), accept: "application/json" })
        : reject("json", "schema", "a Standard Schema", schema),
    text: () => read({ decode: toText }),
    bytes: () => read({ decode: (bytes) => bytes }),
    response: (use: Callback) => read({ use: checkFunction("response", "callback", use) }),
  });
}

function client(layers: HttpOptions[], defaults: HttpOptions): HttpClient {
  const self: Record<string, unknown> = {
    create: (given?: HttpOptions) => client([...layers, { ...given }], layOver("http.create", defaults, given)),
  };
  for (const verb of ["get", "head", "post", "put", "patch", "delete"]) {
    self[verb] = (url: string | URL, given?: HttpOptions) =>
      typeof url === "string" || tagOf(url) === "URL"
        ? request(verb.toUpperCase(), url, [...layers, { ...given }], layOver(`http.${verb}`, defaults, given))
        : reject(`http.${verb}`, "url", "a string or a URL", url);
  }
  return self as unknown as HttpClient;
}

/**
 * The client with no defaults. Its requests are Trys on the platform's `fetch`.
 *
 * @example
 * const api = http.create({ baseUrl: "https://api.example.com/v1", retry: 2 });
 * const user = await api.get("/users/:id", { params: { id } }).json(User).get();
 */
export const http: HttpClient = /* @__PURE__ */ client([], {});
