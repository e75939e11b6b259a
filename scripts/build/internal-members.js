const words = (text) => text.trim().split(/\s+/);

const RUNTIME = /src.runtime.(?!turn)/;
const OPERATORS = /src.effect.operators.(pool|delegation|generator)\.ts/;

/**
 * The members that the build gives short names, and the files that they stay within. Whatever is public, and whatever one
 * copy of the library reads from another (nodes, failures, clocks, observers, the kernel), must keep its name. The build
 * fails if a listed name is, in those files, also that of a member from outside, or is used from outside.
 *
 * Every group gets the same letters, the commonest first, which compresses best. So the members of one object go in one group.
 */
export const INTERNAL_MEMBERS = [
  {
    within: RUNTIME,
    names: words(`
      youngestChild older isWaiting locals signals nextInQueue stopWaiting younger onValue release onError settle
      cancelChildren makeCallbacks leaveSiblings suspend end
    `),
  },
  {
    within: RUNTIME,
    names: words(`
      first last drain wakeUp isWakeable stride interpret insert runTask enqueue admit awaitWake onWake close
    `),
  },
  { within: RUNTIME, names: words("watchers listener") },
  { within: RUNTIME, names: words("join sweep hold") },
  {
    within: OPERATORS,
    names: words(`
      exhausted pulling taken workers hasSpare take startWorker begin results keep pull concurrency items owner start
    `),
  },
  { within: OPERATORS, names: words("fiber finish index") },
  { within: OPERATORS, names: words("iterator") },
  { within: /src.(effect|interop)./, names: words("toNode print isAsync winner") },
];
