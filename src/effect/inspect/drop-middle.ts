/** Removes all but the first and the last `kept` items of a list, and gives how many it removed. */
export function dropMiddle(items: unknown[], kept: number): number {
  const surplus = Math.max(0, items.length - 2 * kept);
  if (surplus > 0) items.splice(kept, surplus);
  return surplus;
}
