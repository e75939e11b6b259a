import { toError } from "../../runtime/index.js";
import { refuse } from "./errors.js";
import type { Settings } from "./options.js";
import { stringify } from "./payload.js";
import { fill, locate, search } from "./url.js";

export const DEFAULT_TIMEOUT = 30_000;

/** The key under which a request holds its plan. */
export const PLAN: unique symbol = /* @__PURE__ */ Symbol.for("tryline.plan");

/** A request, worked out once for all its attempts. */
export interface Plan extends Settings {
  readonly method: string;
  /** Empty if it is refused. */
  readonly url: string;
  /** The origin and the path, with no params filled in. */
  readonly template: string;
  /** How it prints, such as "GET /users/:id". */
  readonly label: string;
  /** How its errors' messages start. */
  readonly prefix: string;
  /** The `json` option as text. */
  readonly json: string | undefined;
  /** Why it cannot be sent as written. A URL is often made of data, so that fails the run, where the chain's handlers see it. */
  readonly refusal: string | undefined;
}

export function planOf(method: string, target: string | URL, { layers, options, init }: Settings): Plan {
  let [url, template, label] = ["", "", method];
  let json, refusal;
  try {
    const { url: located, base } = locate(target, options.baseUrl);
    const { origin, pathname } = located;
    template = origin + pathname;
    label += ` ${pathname}`;
    if (options.json !== undefined && options.body != null) refuse("give json or body, not both");
    json = stringify(options.json);
    const path = fill(pathname, options.params, { isTemplate: typeof target === "string" });
    url = origin + path + search(located, base, layers);
  } catch (error) {
    refusal = toError(error).message;
  }
  const prefix = `${method}${template && ` ${template}`} failed: `;
  return { layers, options, init, method, url, template, label, prefix, json, refusal };
}
