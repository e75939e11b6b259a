// The JSON server of the HTTP job. It ends with the benchmark that started it.
import { createServer } from "node:http";

const body = JSON.stringify({ id: 42, name: "Example", tags: ["a", "b", "c"], active: true });
const server = createServer((request, response) => {
  response.writeHead(200, { "content-type": "application/json", "content-length": body.length }).end(body);
});
server.listen(0, "127.0.0.1", () => process.send(`http://127.0.0.1:${server.address().port}/users/42`));
process.on("disconnect", () => process.exit());
