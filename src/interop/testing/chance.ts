/** Mixes two 32-bit numbers into one, so that neighbouring inputs give unrelated results. */
export function mix(hash: number, value: number): number {
  let bits = (Math.imul(hash, 0x01000193) + value) | 0;
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** Gives numbers from 0 up to 1, from a counter that is stepped by the golden ratio and then mixed. */
export function seededChance(seed: number): () => number {
  let counter = seed;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return (mix(0, counter) >>> 0) / 2 ** 32;
  };
}
