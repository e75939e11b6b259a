import { checkFunction, reject } from "../../effect/arguments.js";
import { fromNode, type Try } from "../../effect/try.js";
import { isObject, tagOf, type Callback, type Node } from "../../runtime/index.js";
import type { Reading } from "./attempt.js";
import { toJson, toText, type Decoder } from "./body.js";
import { TOKEN } from "./headers.js";
import { layOver, type Settings } from "./options.js";
import { PLAN, planOf, type Plan } from "./plan.js";
import { requestNode } from "./request.js";
import type { HttpClient, HttpRequest, Options, Schema } from "./types.js";

const BARE: Reading = {
  async read(reply, clock) {
    await reply.drain(clock);
    return { status: reply.incoming.status, headers: reply.incoming.headers };
  },
};

function reader(plan: Plan, decode: Decoder, accept?: string): Try<unknown, unknown> {
  const read: Reading["read"] = async (reply) => decode(await reply.bytes(), reply.type, reply.complain);
  const readWithHeaders: Reading["read"] = async (reply, clock) => {
    const { status, headers } = reply.incoming;
    return { status, headers, value: await read(reply, clock) };
  };
  const withHeaders = (): Node => requestNode(plan, { read: readWithHeaders, accept });
  return fromNode(requestNode(plan, { read, accept }, { withHeaders }));
}

function request(plan: Plan): HttpRequest {
  const readers = {
    [PLAN]: plan,
    json: (schema?: Schema) =>
      schema === undefined || (isObject(schema) && "~standard" in schema)
        ? reader(plan, toJson(schema, plan.options.parseJson), "application/json")
        : reject("json", "schema", "a Standard Schema", schema),
    text: () => reader(plan, toText),
    bytes: () => reader(plan, (bytes) => bytes),
    response: (use: Callback) =>
      fromNode(
        requestNode(plan, { read: (reply) => reply.toResponse(), use: checkFunction("response", "callback", use) }),
      ),
  };
  return Object.assign(fromNode(requestNode(plan, BARE)), readers) as unknown as HttpRequest;
}

function client(settings: Settings): HttpClient {
  const describe = (where: string, method: string, url: string | URL, given?: Options): HttpRequest =>
    typeof url === "string" || tagOf(url) === "URL"
      ? request(planOf(method, url, layOver(where, settings, given)))
      : reject(where, "url", "a string or a URL", url);

  const self: Record<string, unknown> = {
    create: (given?: Options) => client(layOver("http.create", settings, given)),
    request: (method: string, url: string | URL, given?: Options) =>
      typeof method === "string" && TOKEN.test(method)
        ? describe("http.request", method.toUpperCase(), url, given)
        : reject("http.request", "method", 'a name such as "OPTIONS"', method),
  };
  for (const verb of ["get", "head", "post", "put", "patch", "delete"]) {
    const [where, method] = [`http.${verb}`, verb.toUpperCase()];
    self[verb] = (url: string | URL, given?: Options) => describe(where, method, url, given);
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
export const http: HttpClient = /* @__PURE__ */ client({ layers: [], options: {}, init: {} });
