// Serves the stand-in shop. It takes a second over each change, which leaves time to kill a worker.
import { createServer } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { Shop } from "./shop.js";

const shop = new Shop((change) => {
  console.log(change);
  return delay(1_000);
});

createServer((request, response) => void shop.serve(request, response)).listen(
  Number(process.env.PORT ?? 4000),
  "127.0.0.1",
);
