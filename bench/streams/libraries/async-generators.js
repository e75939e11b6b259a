import { add, increment, isEven, numbers, triple } from "../inputs.js";

async function* map(items, transform) {
  for await (const item of items) yield transform(item);
}

async function* filter(items, holds) {
  for await (const item of items) if (holds(item)) yield item;
}

export async function sync(size) {
  let sum = 0;
  for await (const n of map(filter(map(numbers(size), triple), isEven), increment)) sum = add(sum, n);
  return sum;
}
