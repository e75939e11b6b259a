/** The files whose members may be shortened. They offer no public name, and the rest of the source cannot reach into them. */
export const SEALED = /src.(runtime.|effect.operators.pool\.ts)/;

/**
 * The members that the build gives short names, in those files. Whatever one copy of the library reads from another
 * (nodes, failures, clocks, observers, the kernel) must keep its name. The build fails if a name listed here is also
 * that of a member from outside, or is used from outside.
 */
export const INTERNAL_MEMBERS = `
  youngestChild first older isWaiting last signals drain locals exhausted isWakeable nextInQueue younger
  pulling stride interpret release onValue stopWaiting finish taken workers hasSpare onError watchers listener insert
  settle cancelChildren owner results startWorker awaitWake onWake makeCallbacks leaveSiblings suspend keep begin admit
  unwatch enqueue items take pull index concurrency wakeUp runTask
`
  .trim()
  .split(/\s+/);
