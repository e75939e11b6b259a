import * as tryline from "tryline";
import * as http from "tryline/http";
import "./scenario.js";

const { Stream, Try, batched, bulkhead, cache } = tryline;
const count = (n) => (n > 0 ? Try.success(n - 1).flatMap(count) : Try.success("done"));
const encoded = (text) => new TextEncoder().encode(text);

async function* pieces() {
  for (const piece of ["one ", "two ", "three"]) yield encoded(piece);
}

const webStream = (source = pieces()) =>
  new ReadableStream({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });

const atStartUp = count(5_000).getSync();

const sharedBulkhead = bulkhead({ concurrency: 1 });
const sharedCache = cache((key) => Try.sleep(50).map(() => key), { ttl: 0 });
const sharedBatch = batched((keys) => Try.sleep(50).map(() => keys), { within: 20 });

const ROUTES = {
  atStartUp: () => atStartUp,
  shared: () =>
    Try.all([
      sharedCache(1),
      sharedBatch(2),
      Try.sleep(50)
        .map(() => 3)
        .pipe(sharedBulkhead),
    ])
      .timeout(30_000)
      .get(),
  stream: () =>
    Stream.from(Array(5_000).keys())
      .flatMap((n) => (n % 1_000 ? Try.success(n) : Try.sleep(1).map(() => n)))
      .map((n) => encoded(`${n === 0 ? "[" : ","}${n}${n === 4_999 ? "]" : ""}`))
      .toReadableStream(),

  scenario: ({ upstream }) => globalThis.scenario({ ...tryline, ...http }, upstream),
  count: ({ steps }) => count(Number(steps)).get(),
  endless: async () => (await count(Infinity).timeout(50).run()).error.name,

  upload({ upstream, kind, path = "/echo" }, request) {
    const bodies = {
      stream: webStream,
      generator: pieces,
      function: () => () => webStream(),
      incoming: () => request.body,
    };
    return http.http
      .post(upstream + path, { body: bodies[kind]() })
      .text()
      .recover((error) => error.name)
      .get();
  },

  async stalledUpload({ upstream }) {
    let isClosed = false;
    async function* endless() {
      try {
        for (;;)
          yield await Try.sleep(5)
            .map(() => encoded("more"))
            .get();
      } finally {
        isClosed = true;
      }
    }
    const { error } = await http.http.post(`${upstream}/slow`, { body: endless(), timeout: 100 }).run();
    return [error.name, isClosed];
  },

  async policies() {
    let loads = 0;
    const cached = cache(() => Try.sleep(1).map(() => ++loads), { ttl: 20 })("key");
    const limited = cached.pipe(bulkhead({ concurrency: 2 }));
    return [
      await Try.all([limited, limited]).get(),
      await Try.sleep(50)
        .flatMap(() => limited)
        .get(),
    ];
  },
};

export default {
  async fetch(request) {
    const { pathname, searchParams } = new URL(request.url);
    const reply = await ROUTES[pathname.slice(1)](Object.fromEntries(searchParams), request);
    return reply instanceof ReadableStream ? new Response(reply) : Response.json(reply);
  },
};
