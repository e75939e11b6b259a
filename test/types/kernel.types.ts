import { act, UNIT } from "../../src/runtime/index.js";

// An operator gets the kernel, and none of the fiber behind it.
act((fiber) => {
  const child = fiber.fork(UNIT, () => fiber.resume());
  // @ts-expect-error The frames can only be read.
  fiber.frames.push(UNIT);
  // @ts-expect-error The run is private.
  fiber.run.steps = 0;
  // @ts-expect-error So is the shield,
  child.isShielded = true;
  // @ts-expect-error and the end of a fiber.
  child.onEnd = undefined;
  // @ts-expect-error A cancellation is final.
  child.cancellation = undefined;
  // @ts-expect-error A call cannot be replaced: that is what observers are for.
  fiber.await = () => undefined;
  return undefined;
});
