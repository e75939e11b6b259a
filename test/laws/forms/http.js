import { Try } from "tryline";
import { bearer, http } from "tryline/http";

/** A fetch with no network. It reads the start of a streamed body, and answers after a while. */
const fetchIn =
  (w, s, n, status) =>
  async (_url, { body, signal }) => {
    w.start(s.shielded);
    await body?.getReader().read();
    await Try.sleep(n * 2).get({ clock: w.clock, signal });
    return new Response("1", { status });
  };

const request = (options) => http.put("http://127.0.0.1/", options);

export const FORMS = {
  // The source of the body is a resource, which takes a while to close.
  upload: (w, s, n, a) => {
    async function* body() {
      const source = w.acquire(s.outer);
      try {
        for (;;) yield "chunk";
      } finally {
        await Try.sleep(n).get({ clock: w.clock });
        w.release(source);
      }
    }
    return request({ body, fetch: fetchIn(w, s, n, 200), timeout: 5 }).response(() => a(s));
  },
  bearer: (w, s, n, a) => {
    const login = a(s).map(() => ({ token: "t" }));
    const options = { fetch: fetchIn(w, s, n, n % 2 ? 401 : 200), timeout: 9, policies: [w.breaker] };
    return request({ ...options, middleware: [bearer(login)] })
      .json()
      .withHeaders();
  },
};
