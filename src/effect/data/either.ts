import { declared } from "../../runtime/failure.js";
import { fail, succeed, type Node } from "../../runtime/node.js";
import { EagerStep } from "../step.js";

/** Holds a Left `L` or a Right `R`. In a chain a Right continues, and a Left is a declared failure. */
export abstract class Either<L, R> extends EagerStep<R, L> {
  constructor(
    /** Which side this is. */
    readonly side: "left" | "right",
    /** The value on that side. */
    readonly val: L | R,
  ) {
    super();
  }

  /** @internal */
  protected toNode(): Node {
    return this.side === "right" ? succeed(this.val) : fail(declared(this.val));
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return `${this.side === "right" ? "Right" : "Left"}(${show(this.val)})`;
  }
}

/** The Left side of an Either. */
export class Left<L> extends Either<L, never> {
  constructor(val: L) {
    super("left", val);
  }
}

/** The Right side of an Either. */
export class Right<R> extends Either<never, R> {
  constructor(val: R) {
    super("right", val);
  }
}

/** Makes a Left. */
export const left = <L, R = never>(value: L): Either<L, R> => new Left(value);

/** Makes a Right. */
export const right = <R, L = never>(value: R): Either<L, R> => new Right(value);
