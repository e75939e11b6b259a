// The entry points that need Node's types or a peer's.
import type { ServerResponse } from "node:http";
import { toProcessor } from "tryline/bullmq";
import { requestSignal, runMain } from "tryline/node";
import { span } from "tryline/otel";
import { fromObservable, toObservable } from "tryline/rxjs";
import { user } from "./library.js";

export const traced = span("user");
export const observable = toObservable(user("1").pipe(traced));
export const back = fromObservable(observable);
export const processor = toProcessor((job) => user(job.name));
export const handle = (response: ServerResponse) => back.get({ signal: requestSignal(response) });
export const main = () => runMain(back);
