// JSON GETs with a timeout, to a server in another process. Each figure is the time for one request.

export const TIMEOUT = 5_000;

const row = (title, size) => ({ title, size, result: (count) => 42 * count, requests: true, items: true });

export const JOBS = {
  small: row("a small body, one at a time", 16),
  smallMany: row("a small body, 16 at a time", 256),
  large: row("a 1 MB body, one at a time", 2),
  largeMany: row("a 1 MB body, 16 at a time", 16),
};

/** A library's jobs, given its way to get the JSON at a URL. */
export function jobsOf(getJson) {
  const job = (path, concurrency) => async (size, origin) => {
    let [started, sum] = [0, 0];
    async function worker() {
      while (started++ < size) {
        const { id } = await getJson(origin + path);
        sum += id;
      }
    }
    await Promise.all(Array.from({ length: concurrency }, worker));
    return sum;
  };
  return {
    small: job("/small", 1),
    smallMany: job("/small", 16),
    large: job("/large", 1),
    largeMany: job("/large", 16),
  };
}
