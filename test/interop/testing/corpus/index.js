// Small bugs, each beside its mended twin. A model wrote them, before the search that they measure.
//
// A bug is a function from `{ mended, io, later, serve, clock }` to `{ program, check }`.
import { Try } from "tryline";
import { http } from "tryline/http";
import { faults } from "./faults.js";
import { operators } from "./operators.js";
import { orders } from "./orders.js";
import { requests } from "./requests.js";

export const CORPUS = { ...orders, ...faults, ...requests, ...operators };

/** The scenario of a bug or its twin. Every promise of its fakes passes through `schedule`, so that another tool can order them. */
export function scenarioOf(bug, { mended, schedule = (promise) => promise }) {
  /** Does some work now, and answers later. */
  const later = (work = () => {}) => schedule((async () => work())());
  const io = (work) => Try.of(() => later(work));
  /** A client of a fake server, whose routes are keyed like "POST /charges". */
  const serve = (routes, options) => {
    const fetch = (url, { method, headers, body }) =>
      later(() => {
        const route = routes[`${method} ${new URL(url).pathname}`];
        return Response.json(route({ headers: new Headers(headers), json: body && JSON.parse(body) }) ?? null);
      });
    return http.create({ baseUrl: "http://127.0.0.1", fetch, ...options });
  };
  return (clock) => bug({ mended, io, later, serve, clock });
}
