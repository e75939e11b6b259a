// What every library is given, and the functions that it is to apply.

function bySize(make) {
  const made = new Map();
  return (size) => made.get(size) ?? made.set(size, make(size)).get(size);
}

export const numbers = bySize((length) => Array.from({ length }, (_, n) => n));
export const triple = (n) => n * 3;
export const isEven = (n) => n % 2 === 0;
export const increment = (n) => n + 1;
export const add = (sum, n) => sum + n;
export const double = async (n) => n * 2;
export const CONCURRENCY = 16;

export async function* generate(size) {
  for (let n = 0; n < size; n++) yield n;
}

const WORDS = ["The", " quick", " café", " is", " open", " until", " nine", "."];
const dataOf = (n) => JSON.stringify({ id: "reply-1", choices: [{ index: 0, delta: { content: WORDS[n % 8] } }] });
const eventOf = (n) => `${n % 4 ? "" : `event: delta\nid: ${n}\n`}data: ${dataOf(n)}\n\n`;

export const lengthOfEvents = (size) => numbers(size).reduce((sum, n) => sum + dataOf(n).length, 0);

const CHUNK = 16_384;

export const largeChunks = bySize((size) => {
  const bytes = new TextEncoder().encode(numbers(size).map(eventOf).join(""));
  return numbers(Math.ceil(bytes.length / CHUNK)).map((n) => bytes.subarray(n * CHUNK, (n + 1) * CHUNK));
});

export const smallChunks = bySize((size) => numbers(size).map((n) => new TextEncoder().encode(eventOf(n))));

/** A reply with no network behind it, so that parsing is most of the work. */
export function responseOf(chunks) {
  let index = 0;
  const pull = (controller) => (index < chunks.length ? controller.enqueue(chunks[index++]) : controller.close());
  return new Response(new ReadableStream({ pull }), { headers: { "content-type": "text/event-stream" } });
}
