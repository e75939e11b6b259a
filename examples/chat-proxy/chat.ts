// POST /chat passes on a model's tokens, from the backup if the primary fails before its first one.
import { Hono } from "hono";
import { explain, Try, type Stream } from "tryline";
import { bearer, formatEvent, http, sse, type HttpClient, type ServerSentEvent } from "tryline/http";
import { z } from "zod";

const Grant = z.object({ token: z.string(), expiresInMs: z.number().optional() });
const Question = z.object({ prompt: z.string() });
const encoder = new TextEncoder();

/** A client that trades its key for a token, which all its requests share. */
export function provider(baseUrl: string, key: string): HttpClient {
  const api = http.create({ baseUrl });
  return api.create({ middleware: [bearer(api.post("/token", { json: { key } }).json(Grant))] });
}

export function chat(primary: HttpClient, backup: HttpClient, idleMs: number): Hono {
  const app = new Hono();
  app.post("/chat", async (c) => {
    const question = Question.safeParse(await c.req.json().catch(() => undefined));
    if (!question.success) return c.json({ error: 'Send JSON such as { "prompt": "Hello" }' }, 400);

    const tokens = (api: HttpClient): Stream<ServerSentEvent> =>
      sse(api.post("/chat", { json: question.data })).idleTimeout(idleMs);
    const events = tokens(primary)
      .recoverWith((error, delivered) => (delivered ? Try.failure(error) : tokens(backup)))
      .recoverWith((error, delivered) => {
        console.error(explain(error));
        // After the first token the status has been sent, so only an event can tell of a failure.
        return delivered ? Try.success({ event: "error", data: "The answer was cut off" }) : Try.failure(error);
      })
      .map((event) => encoder.encode(formatEvent(event)));

    // The signal aborts when the client leaves, which stops the upstream request.
    return events.toReadableStream({ signal: c.req.raw.signal }).then(
      (body) => c.body(body, 200, { "content-type": "text/event-stream", "cache-control": "no-cache" }),
      () => c.json({ error: "No provider answered" }, 502),
    );
  });
  return app;
}
