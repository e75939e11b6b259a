import type { AnyStep } from "../step.js";
import type { AnyStream } from "../stream/stream.js";
import { graphOf, lineOf, outline, ROOM, type Branch, type Entry } from "./outline.js";

const linesOf = (entries: readonly Entry[]): string[] =>
  entries.flatMap((entry) => [lineOf(entry), ...(entry.branches ?? []).flatMap(branchLines)]);

function branchLines({ key, entries }: Branch, index: number, all: readonly Branch[]): string[] {
  const isLast = index === all.length - 1;
  const firstPrefix = (isLast ? "└─ " : "├─ ") + (key ? `${key}: ` : "");
  const laterPrefix = isLast ? "   " : "│  ";
  return linesOf(entries).map((line, number) => (number === 0 ? firstPrefix : laterPrefix) + line);
}

/**
 * A chain as a text tree, one step a line in the order written, without running it. What a `flatMap` or a generator
 * goes on with is shown as unknown, and a huge graph is abbreviated.
 */
export const toText = (step: AnyStep | AnyStream): string => linesOf(outline(graphOf("toText", step), ROOM)).join("\n");
