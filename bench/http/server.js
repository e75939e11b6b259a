// The JSON server of the HTTP jobs. It ends with the benchmark that started it.
import { createServer } from "node:http";

const user = { id: 42, name: "Example", tags: ["a", "b", "c"], active: true };
const friends = Array(Math.ceil(1e6 / (JSON.stringify(user).length + 1))).fill(user);
const BODIES = {
  "/small": Buffer.from(JSON.stringify(user)),
  "/large": Buffer.from(JSON.stringify({ ...user, friends })),
};

const server = createServer(({ url }, response) => {
  response
    .writeHead(200, { "content-type": "application/json", "content-length": BODIES[url].length })
    .end(BODIES[url]);
});
// The libraries take turns, and none should find its connections closed.
server.keepAliveTimeout = 120_000;
server.listen(0, "127.0.0.1", () => process.send(`http://127.0.0.1:${server.address().port}`));
process.on("disconnect", () => process.exit());
