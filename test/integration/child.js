import { fork } from "node:child_process";
import { on, once } from "node:events";

/** Starts a file of ./fixtures in a process of its own. `next()` gives the messages that it sends, one by one. */
export function startFixture(name, ...args) {
  const child = fork(new URL(`fixtures/${name}`, import.meta.url), args.map(String), { execArgv: ["--import=tsx"] });
  const exited = once(child, "exit");
  const messages = on(child, "message");
  const died = async () => {
    throw new Error(`${name} ended with ${(await exited).join(" ")}`);
  };
  return {
    pid: child.pid,
    exited,
    send: (message) => child.send(message),
    next: () => Promise.race([messages.next().then(({ value }) => value[0]), died()]),
    kill: () => (child.kill("SIGKILL"), exited),
  };
}
