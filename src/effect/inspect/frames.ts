// Telling the user's lines from the others in a stack trace.

/** This file, as a stack trace names it: in the source, or in a build. In an application's own bundle it is neither. */
const THIS_FILE =
  /([^\s(]*?[\\/])(?:src[\\/]effect[\\/]inspect[\\/]frames\.ts|dist[\\/](?:esm|cjs)[\\/]shared[\\/]core\.c?js):/;

const LIBRARY_FOLDERS = ["src/runtime/", "src/effect/", "src/interop/", "dist/"];

/** A frame that ends in a line and a column, and so is not one of the engine's own. */
const PLACED_FRAME = /^ +at .*:\d+:\d+\)?$/gm;

const FOREIGN = /[ (]node:|[\\/]node_modules[\\/]/;

let libraryFolders: string[] | undefined;

function findLibraryFolders(): string[] {
  const root = THIS_FILE.exec(new Error().stack ?? "")?.[1];
  return root ? LIBRARY_FOLDERS.map((folder) => root.replace(/^file:\/\//, "").replaceAll("\\", "/") + folder) : [];
}

/** The frames of an error's stack. Its message is left out, since that could pose as frames. */
export function framesOf(error: unknown): string {
  try {
    const { stack, message } = (error ?? {}) as Partial<Error>;
    if (typeof stack !== "string") return "";
    const start = message ? stack.indexOf(message) : -1;
    const rest = start < 0 ? stack : stack.slice(start + String(message).length);
    return rest.match(/^ +at .*/gm)?.join("\n") ?? "";
  } catch {
    return "";
  }
}

/** The lines of a stack trace that are in neither the platform, a package nor this library. */
export function userFramesOf(stack: unknown): string[] {
  const folders = (libraryFolders ??= findLibraryFolders());
  const frames = typeof stack === "string" ? (stack.match(PLACED_FRAME) ?? []) : [];
  const isLibrary = (frame: string): boolean => folders.some((folder) => frame.replaceAll("\\", "/").includes(folder));
  return frames.filter((frame) => !FOREIGN.test(frame) && !isLibrary(frame));
}

/** A frame without its leading "at" and "async", such as `load (/app/user.ts:3:10)`. */
export const placeOf = (frame: string): string => frame.replace(/^ +at (async )?/, "");

/** The file, line and column of a frame. */
export const positionOf = (frame: string): string => /\((.*)\)$/.exec(frame)?.[1] ?? placeOf(frame);

/** Whether a frame is that of a function which only awaits. */
export const isAsyncFrame = (frame: string): boolean => frame.includes(" at async ");

/** Sets how many frames a stack gets from now on, and gives the limit to put back. */
export function limitStacks(limit: number): number {
  const usual = Error.stackTraceLimit;
  try {
    Error.stackTraceLimit = limit;
  } catch {
    // Error is frozen, so the usual limit holds.
  }
  return usual;
}

/** The lines of a stack trace that name awaiting functions. */
export const asyncFramesOf = (trace: unknown): string[] => framesOf(trace).match(/^ +at async .*/gm) ?? [];
