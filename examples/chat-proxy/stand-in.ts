// Stands in for either provider, to try the proxy out. It says the prompt back, a word at a time.
import { Hono } from "hono";
import { Stream, Try } from "tryline";
import { formatEvent } from "tryline/http";
import { runMain } from "tryline/node";
import { serve } from "./serve.js";

const app = new Hono();
app.post("/token", (c) => c.json({ token: "stand-in", expiresInMs: 3_600_000 }));
app.post("/chat", async (c) => {
  const { prompt } = await c.req.json<{ prompt: string }>();
  const words = Stream.from(prompt.split(" "))
    .peek(() => Try.sleep(100))
    .map((data) => new TextEncoder().encode(formatEvent({ data })));
  return c.body(await words.toReadableStream(), 200, { "content-type": "text/event-stream" });
});

runMain(serve(app, Number(process.env.PORT ?? 0)));
