import { isPlainObject } from "../../effect/arguments.js";
import { isObject, isThenable, tagOf } from "../../runtime/index.js";
import { refuse } from "./errors.js";
import type { HeaderMap } from "./headers.js";
import type { Fields, Options } from "./types.js";

// No message here quotes a value, and no error of the platform's is kept as a cause: either may hold a secret.

export function parse(name: string, text: string | URL, base?: URL): URL {
  let url;
  try {
    url = new URL(text, base);
  } catch {
    // Refused below.
  }
  if (!url || !/^https?:/.test(url.protocol)) refuse(`the ${name} is not an absolute http(s) URL`);
  if (url.username || url.password) refuse(`the ${name} has credentials: use a header`);
  return url;
}

/** A value as text. A function, a promise or a plain object has none that a server could use. */
function textOf(value: unknown): string {
  if (typeof value === "string") return value;
  if (tagOf(value) === "Date") return (value as Date).toISOString();
  const text = isPlainObject(value) || typeof value === "function" ? undefined : String(value);
  return text === undefined || (isObject(value) && text.startsWith("[object ")) ? refuse("a param is an object") : text;
}

/** Lays fields over a query or headers, replacing those of the same name. */
export function merge(
  target: HeaderMap | URLSearchParams,
  fields: Fields<unknown> | undefined,
  complaint: string,
): void {
  if (!fields) return;
  let name = "fields";
  try {
    if (isThenable(fields)) refuse(name);
    const entries = Symbol.iterator in fields ? [...fields] : Object.entries(fields);
    for ([name] of entries) target.delete(name);
    for (const entry of entries) {
      [name] = entry;
      const values: unknown[] = Array.isArray(entry[1]) ? entry[1] : [entry[1]];
      for (const value of values) if (value != null) target.append(name, textOf(value));
    }
  } catch {
    // The name is cut where it stops being one, in case it is a whole "Authorization: …" line.
    refuse(complaint + name.replace(/[^\w-].*/s, ""));
  }
}

/** With a scheme or without, it names a host. */
const ABSOLUTE_URL = /^([a-z][\w+.-]*:)?\/\//i;

/** A relative URL after the base's whole path, with one slash between them. */
function append(base: URL, relative: string): string {
  const hasPath = /^[^?#]/.test(relative);
  return base.origin + (hasPath ? base.pathname.replace(/\/*$/, "/") : base.pathname) + relative.replace(/^\//, "");
}

/** The URL of a request, with its path still a template. */
export function locate(target: string | URL, baseUrl: Options["baseUrl"]): { url: URL; base?: URL } {
  const text = String(target);
  if (baseUrl === undefined) return { url: parse("URL", text) };
  const base = parse("baseUrl", baseUrl);
  const joined = ABSOLUTE_URL.test(text) ? text : append(base, text);
  const url = parse("URL", joined, base);
  if (url.origin !== base.origin) refuse(`${url.origin} is not the origin of the baseUrl`);
  return { url, base };
}

/** Fills in the params. A colon is literal inside a segment unless a param has that name, and outside a template, anywhere. */
export const fill = (path: string, params: Options["params"] = {}, { isTemplate }: { isTemplate: boolean }): string =>
  path.replace(/:([a-z_]\w*)/gi, (whole, name: string, at: number) => {
    const given = Object.hasOwn(params, name);
    if (!given && !(isTemplate && path[at - 1] === "/")) return whole;
    const text = given ? textOf(params[name] ?? "") : "";
    return ["", ".", ".."].includes(text)
      ? refuse(`param ${name} is missing, empty, "." or ".."`)
      : encodeURIComponent(text);
  });

/** The URL's own query as it was written, then those of the base, the clients and the request. */
export function search(url: URL, base: URL | undefined, layers: readonly Options[]): string {
  if (!base?.search && layers.every(({ query }) => !query)) return url.search;
  const query = new URLSearchParams(base?.search);
  for (const layer of layers) {
    // A default yields to the URL, so that a link from the server does not get its keys twice.
    if (url.search && layer === layers.at(-1)) for (const [name] of url.searchParams) query.delete(name);
    merge(query, layer.query, "invalid query ");
  }
  return url.search + (query.size ? (url.search ? "&" : "?") + query.toString() : "");
}

/** A URL as it is sent. */
export const hrefOf = ({ origin, pathname, search }: URL): string => origin + pathname + search;
