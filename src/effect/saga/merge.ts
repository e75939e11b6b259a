/** The items of two lists in one of them, in no set order. The shorter moves, so that deep nesting does not take quadratic time. */
export function merge<T>(inner: T[], outer: T[]): T[] {
  const isInnerShorter = inner.length < outer.length;
  const longer = isInnerShorter ? outer : inner;
  for (const item of isInnerShorter ? inner : outer) longer.push(item);
  return longer;
}
