// Copies of the library meet in one program: the ESM and CommonJS builds, or two versions. Copies of one format run
// each other's steps, so the format's number must go up with any change to `Node`, `Failure` or the kernel.

const keyOf = (name: string): symbol => Symbol.for(`tryline.format2.${name}`);

/** The key of the method by which a step of this format gives its node. Jest would copy all that a getter leads to. */
export const NODE: unique symbol = /* @__PURE__ */ keyOf("node") as never;

/** Steps of every format have this key. Format 1 reads its nodes from it, so here it leads to a refusal. */
export const ANY_FORMAT: unique symbol = /* @__PURE__ */ Symbol.for("tryline.node");

/** Refuses a step of another format, whose actions would be handed a fiber that they do not know. */
export function refuseOtherFormat(): never {
  throw new TypeError(
    "This step was made by another version of tryline. Install one version, or wrap it: Try.of(({ signal }) => step.get({ signal }))",
  );
}

/** The one value of this name for all copies of this format. It is the `initial` of the first call. */
export const shared = <T>(name: string, initial: T): T =>
  ((globalThis as Record<symbol, T | undefined>)[keyOf(name)] ??= initial);
