import { show, type Node } from "../../runtime/index.js";
import { checkFunction } from "../arguments.js";
import { loggerStep, type NeedsLogs } from "../operators/needs.js";
import { BaseStep } from "../step.js";
import { checkArray } from "./check-array.js";
import { Contents } from "./contents.js";
import { jsonOf } from "./json.js";
import { evaluate, extend, type Plan } from "./plan.js";

interface Written<W, A> {
  logs: W[];
  value: A;
}

type LogPlan<W> = Plan<{ readonly logs: readonly W[]; readonly value: unknown }>;

/** A value `A` with log entries `W`. In a chain it appends them to the run's log, and needs `.withLogs`. */
export class Logger<out W, out A> extends BaseStep<A, never, NeedsLogs<W>, true> {
  /** @internal The one enumerable field, so that deep equality sees what was written and not how it was built. */
  readonly contents: Contents<Written<W, A>>;
  #plan: LogPlan<W>;

  constructor(logs: readonly W[], value: A) {
    super();
    checkArray("logger", "logs", "an array", logs);
    this.#plan = { kind: "Logger", start: { logs, value } };
    this.contents = new Contents(() => this.runUsing((written) => written));
  }

  /** The same as `logger`. */
  static logger<W, A>(logs: readonly W[], value: A): Logger<W, A> {
    return new Logger(logs, value);
  }

  /** The same as `tell`. */
  static tell<W>(entry: W): Logger<W, number> {
    return new Logger([entry], 0);
  }

  /** A value with one entry. */
  static startWith<W, A>(entry: W, value: A): Logger<W, A> {
    return new Logger([entry], value);
  }

  /** Makes another Logger, with no entries. */
  of<B>(value: B): Logger<W, B> {
    return new Logger([], value);
  }

  /** Goes on with the Logger that `callback` gives for the value, and appends its entries. It is called at each run. */
  flatMap<B, W2 = W>(callback: (value: A) => Logger<W2, B>): Logger<W | W2, B> {
    const next = new Logger<W | W2, B>([], undefined as B);
    next.#plan = extend("Logger.flatMap", this.#plan, callback);
    return next;
  }

  /** Like `flatMap`, for a callback that gives `[entry, value]`. */
  flatMapPair<B, W2 = W>(callback: (value: A) => readonly [entry: W2, value: B]): Logger<W | W2, B> {
    checkFunction("flatMapPair", "callback", callback);
    return this.flatMap((value) => {
      const pair = checkArray("flatMapPair", "the callback's result", "[entry, value]", callback(value));
      return new Logger([pair[0]], pair[1]);
    });
  }

  /** Runs it by itself, and gives what `callback` makes of all the entries and the last value. */
  runUsing<T>(callback: (written: Written<W, A>) => T): T {
    checkFunction("runUsing", "callback", callback);
    const logs: W[] = [];
    const value = evaluate("Logger.flatMap", this.#plan, (start) => {
      for (const entry of start.logs) logs.push(entry);
      return start.value;
    }) as A;
    return callback({ logs, value });
  }

  /** `{ logs, value }`, with Errors through `serializeError`. */
  toJSON(): { logs: unknown[]; value: unknown } {
    return this.runUsing(({ logs, value }) => ({ logs: logs.map(jsonOf), value: jsonOf(value) }));
  }

  /** Such as `Logger([Array], 1)`. It never reveals the entries or an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  /** @internal */
  get plan(): LogPlan<W> {
    return this.#plan;
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return this.runUsing(({ logs, value }) => `Logger(${show(logs)}, ${show(value)})`);
  }

  /** @internal */
  protected toNode(): Node {
    return loggerStep(this.contents);
  }
}

/** Makes a Logger with one entry. Its value is 0. */
export const tell = <W>(entry: W): Logger<W, number> => Logger.tell(entry);

/** Makes a Logger from its entries and its value. `logger.startWith(entry, value)` takes a single entry. */
export const logger = /* @__PURE__ */ Object.assign(
  <W, A>(logs: readonly W[], value: A): Logger<W, A> => new Logger(logs, value),
  { startWith: <W, A>(entry: W, value: A): Logger<W, A> => Logger.startWith(entry, value) },
);
