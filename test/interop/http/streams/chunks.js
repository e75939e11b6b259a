import { http } from "tryline/http";

/** A request whose reply is exactly these chunks, which no real connection can promise. */
export function replyOf(chunks, type = "text/event-stream") {
  const fetch = () => {
    let index = 0;
    const pull = (controller) => (index < chunks.length ? controller.enqueue(chunks[index++]) : controller.close());
    return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }), { headers: { "content-type": type } });
  };
  return http.get("http://127.0.0.1/feed", { fetch });
}

export const piecesOf = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

/** The bytes a byte at a time, and then in two at every place. */
export const splitsOf = (bytes) => [
  piecesOf(bytes, 1),
  ...Array.from({ length: bytes.length + 1 }, (_, at) => [bytes.subarray(0, at), bytes.subarray(at)]),
];

/** The items of a Stream, and then its failure if it has one. */
export async function outcomeOf(stream, options) {
  const items = [];
  const settled = await stream.forEach((item) => void items.push(item)).run(options);
  return settled.ok ? items : [...items, settled.error];
}

/** The same, with the failure as its name and the end of its message. */
export const reportOf = async (stream, options) =>
  (await outcomeOf(stream, options)).map((item) =>
    item instanceof Error ? `${item.name}: ${item.message.replace(/^.*? failed: /, "")}` : item,
  );
