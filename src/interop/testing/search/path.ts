import type { Chooser, Decision } from "./choice.js";

/** A choice at which a run leaves the natural way. */
interface Deviation {
  readonly position: number;
  readonly option: number;
}

/** All that is needed to make a run again. */
export type Path = readonly Deviation[];

export const pathOf = (decisions: readonly Decision[]): Path =>
  decisions.flatMap(({ option }, position) => (option === 0 ? [] : [{ position, option }]));

export function follow(path: Path): Chooser {
  const options = new Map(path.map(({ position, option }) => [position, option]));
  return (_choice, position) => options.get(position) ?? 0;
}

/** Such as `path-3.1-7.2`. */
export const tokenOf = (path: Path): string =>
  ["path", ...path.map(({ position, option }) => `${position}.${option}`)].join("-");

/** Gives `undefined` for anything that `tokenOf` did not make. */
export function pathOfToken(token: unknown): Path | undefined {
  const [name, ...parts] = typeof token === "string" ? token.split("-") : [];
  if (name !== "path" || !parts.every((part) => /^\d{1,9}\.\d{1,9}$/.test(part))) return undefined;
  return parts.map((part) => {
    const [position, option] = part.split(".");
    return { position: Number(position), option: Number(option) };
  });
}
