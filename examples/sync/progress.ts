import { alongside, repeat, Try } from "tryline";

/** Shows `count()` while a chain runs, and once more however it ends. A terminal keeps it on one line. */
export function withProgress(count: () => number): <A, E>(chain: Try<A, E>) => Try<A, E> {
  const show = (end: string): void => void process.stdout.write(`${count()} contacts saved${end}`);
  const ticker = Try.of(() => show(process.stdout.isTTY ? "\r" : "\n")).pipe(repeat({ every: 250 }));
  return (chain) => chain.pipe(alongside(ticker)).andFinally(() => show("\n"));
}
