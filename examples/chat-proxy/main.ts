// A proxy for a model's token stream, with a fallback. See docs/streams.md.
import { Try } from "tryline";
import { runMain } from "tryline/node";
import { chat, provider } from "./chat.js";
import { serve } from "./serve.js";

const { PORT = "3000", IDLE_MS = "60000" } = process.env;

const setting = (name: string): Try<string> =>
  Try.success(process.env[name] ?? "").filter(Boolean, () => new Error(`Set ${name}`));

const main = Try.gen(function* () {
  const primary = provider(yield* setting("PRIMARY_URL"), yield* setting("PRIMARY_KEY"));
  const backup = provider(yield* setting("BACKUP_URL"), yield* setting("BACKUP_KEY"));
  yield* serve(chat(primary, backup, Number(IDLE_MS)), Number(PORT));
});

runMain(main);
