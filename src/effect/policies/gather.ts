import { FiberState, requestTurn, type Fiber } from "../../runtime/index.js";

/** The most turns that a batch waits for a run which keeps adding to it. */
const MAX_TURNS = 100;

const youngestChildOf = (fiber: Fiber): Fiber | undefined => {
  const [youngest] = fiber.children();
  return youngest;
};

/** Between turns of the event loop: whether a fan-out that `fiber` belongs to has paused for fairness, part of the way through. */
function isInPausedFanOut(fiber: Fiber): boolean {
  let searched = fiber;
  for (let above = fiber.parent; above; searched = above, above = above.parent) {
    for (let newest = youngestChildOf(above); newest && newest !== searched; newest = youngestChildOf(newest)) {
      if (newest.state === FiberState.Active) return true;
    }
  }
  return false;
}

/**
 * Calls `done` once the callers that belong together have all come. That is at the next turn of the event loop, unless
 * the run of the latest caller was paused before it could ask for the rest. Gives the function that cancels it.
 */
export function afterThisTurn(latestCaller: () => Fiber, done: () => void): () => void {
  let isCancelled = false;
  let turns = 0;
  let seen: Fiber | undefined;
  const look = (): void => {
    if (isCancelled) return;
    const latest = latestCaller();
    const isGrowing = latest !== seen && ++turns < MAX_TURNS && isInPausedFanOut(latest);
    seen = latest;
    if (isGrowing) requestTurn(look);
    else done();
  };
  requestTurn(look);
  return () => {
    isCancelled = true;
  };
}
