import { inspect } from "node:util";
import { serializeError } from "tryline";

/** Runs into one of the faults of network-faults.js, and tells how it was taken. It needs nothing but the package. */
export async function judge(client, { title, url, verb, says }) {
  const { error = {} } = await client[verb](url).text().run();
  const { name, transient, retryable, message, stack } = error;
  const logged = [stack, inspect(error, { depth: 9 }), JSON.stringify([error, serializeError(error)])].join();
  const leaks = logged.includes(new URL(url).searchParams.get("api_key"));
  return { title, name, transient, retryable, namesTheCause: new RegExp(says).test(message), leaks };
}
