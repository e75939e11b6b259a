import { createParser } from "eventsource-parser";
import { largeChunks, responseOf, smallChunks } from "../inputs.js";

// Its callback form, which is its quickest.
async function parse(chunks) {
  let sum = 0;
  const parser = createParser({ onEvent: ({ data }) => (sum += data.length) });
  const decoder = new TextDecoder();
  const reader = responseOf(chunks).body.getReader();
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    parser.feed(decoder.decode(read.value, { stream: true }));
  }
  return sum;
}

export const events = (size) => parse(largeChunks(size));
export const tokens = (size) => parse(smallChunks(size));
