// One program for every platform. It imports nothing, so that it loads as a module, by require() and by a script tag.
globalThis.scenario = async (tryline, baseUrl) => {
  const { Try, TaggedError, circuitBreaker, http, HttpError, left, right, state, stream } = tryline;
  const api = http.create({ baseUrl });
  const failureOf = async (step) => (await step.run()).error?.name;

  const chain = Try.gen(function* () {
    const user = yield* api.get("/users/:id", { params: { id: 7 } }).json();
    yield* state((count) => [count + 1, count]);
    return (yield* user.name ? right(user.name) : left("nameless")).toUpperCase();
  });

  async function cancel() {
    const controller = new AbortController();
    let cleanups = 0;
    setTimeout(() => controller.abort("enough"), 20);
    const request = api.get("/slow").andFinally(() => cleanups++);
    const reason = await request.get({ signal: controller.signal }).catch((error) => error);
    return [reason, cleanups];
  }

  async function collect(items, into = []) {
    for await (const item of items) into.push(item);
    return into;
  }

  const spin = () => Try.success().flatMap(spin);
  const count = (n) =>
    n === 0
      ? Try.success(0)
      : Try.success(n - 1)
          .flatMap(count)
          .map((total) => total + 1);
  const record = (entry) => (log) => Try.success(log.push(entry) && log);
  class NotFound extends TaggedError("NotFound") {}
  const guarded = Try.failure(new Error("down")).pipe(circuitBreaker({ failures: 1 }));

  return {
    chain: await chain.timeout(30_000).retry({ retries: 2, delay: 1 }).withState(0).get(),
    posted: await api
      .post("/echo", { json: { sum: 3 } })
      .json()
      .get(),
    missing: await api
      .get("/nowhere")
      .recover(HttpError, ({ name, status, body }) => [name, status, body])
      .get(),
    garbled: await failureOf(api.get("/garbled").json()),
    cut: await failureOf(api.get("/cut").text()),
    slow: await failureOf(api.get("/slow", { timeout: 20 })),
    cancelled: await cancel(),
    endless: await failureOf(spin().timeout(20)),
    deep: await count(100_000).get(),
    resource: await Try.using(() => [], record("used"), record("released")).get(),
    tagged: await Try.failure(new NotFound({ id: "42" }))
      .recover("NotFound", ({ id }) => id)
      .get(),
    streamed: await collect(stream([1, 2, 3], (n) => Try.sleep(4 - n).map(() => 2 * n), { concurrency: 3 })),
    breaker: await failureOf(guarded.recoverWith(() => guarded)),
  };
};
