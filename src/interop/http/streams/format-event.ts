import { reject } from "../../../effect/arguments.js";
import { isObject } from "../../../runtime/index.js";

const LINE_BREAK = /\r\n|[\r\n]/g;

/** A field that has one line. The format has no way to write a break in it, and readers pass over an id with a NUL. */
function field(name: string, value: unknown): string {
  if (typeof value !== "string" || /[\r\n\0]/.test(value)) {
    reject("formatEvent", name, "a string with no line break or NUL", value);
  }
  return value ? `${name}: ${value}\n` : "";
}

/** The text of one server-sent event, whatever line breaks its `data` holds. An empty `id` and the default `event` are left out. */
export function formatEvent(message: {
  readonly event?: string | undefined;
  readonly data: string;
  readonly id?: string | undefined;
}): string {
  if (!isObject(message)) reject("formatEvent", "its argument", "an object such as { data }", message);
  const { event = "", data, id = "" } = message;
  if (typeof data !== "string") reject("formatEvent", "data", "a string, such as JSON.stringify gives", data);
  const head = field("event", event === "message" ? "" : event) + field("id", id);
  return `${head}data: ${data.replace(LINE_BREAK, "\ndata: ")}\n\n`;
}
