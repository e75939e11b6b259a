const words = (text) => text.trim().split(/\s+/);

/**
 * The members that the build gives short names, and the files that they stay within. Whatever is public, and whatever one
 * copy of the library reads from another (nodes, failures, clocks, observers, the kernel), must keep its name. The build
 * fails if a listed name is, in those files, also that of a member from outside, or is used from outside.
 */
export const INTERNAL_MEMBERS = [
  {
    within: /src.(runtime.|effect.operators.(pool|delegation|generator)\.ts)/,
    names: words(`
      youngestChild first older isWaiting last signals drain locals exhausted isWakeable nextInQueue younger
      pulling stride interpret release onValue stopWaiting finish taken workers hasSpare onError watchers listener insert
      settle cancelChildren owner results startWorker awaitWake onWake makeCallbacks leaveSiblings suspend keep begin admit
      enqueue items take pull index concurrency wakeUp runTask fiber end
    `),
  },
  { within: /src.(effect|interop)./, names: words("toNode print isAsync winner") },
];
