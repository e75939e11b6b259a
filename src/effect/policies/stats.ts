/** Gives a policy or a loader its `stats`, which are worked out each time that they are read. */
export const withStats = <T extends object, Stats>(target: T, get: () => Stats): T & { readonly stats: Stats } =>
  Object.defineProperty(target, "stats", { get }) as T & { readonly stats: Stats };
