import { isObject, tagOf, toError } from "../../runtime/index.js";
import { advise, blameLocally, DecodeError, NetworkError, refuse } from "./errors.js";
import { isTransientStatus } from "./rules.js";

// The one table of what Node, undici and Bun say when a request fails. A code that it does not name may pass.

/** Parts of the codes of faults that waiting will not mend. */
const LASTING_CODES = [
  "_ARG", // an invalid argument
  "_URL", // an invalid URL in a redirect
  "Redirect", // any objection of Bun's to a redirect
  "_REQ_", // a body that is not as long as its header says
  "_SUPP", // something that is not supported
  "_OVERFLOW", // headers that are too large
  "ERR_DESTROYED", // a dispatcher that is no more
  "ERR_CLOSED",
  "CERT", // a bad certificate
  "_VERIFY", // a certificate that cannot be verified
  "EPROTO", // the other end speaks no TLS, or none that we do
  "_VERSION",
  "_PACKET_LENGTH",
  "_HANDSHAKE_FAILURE",
  "Z_", // corrupt gzip or deflate
  "Zlib",
  "_ERROR_FORMAT", // corrupt brotli or zstd
  "ZSTD",
  "Decompression",
];

/** Parts of the codes which say that no connection was made. */
const UNCONNECTED_CODES = ["REFUSED", "Refused", "NOTFOUND", "EAI_", "CONNECT_"];

/** The codes of the system's sockets and of undici. Other libraries that stand in for fetch pass them on. */
const SOCKET_CODE = /^(E[A-Z]+$|UND_ERR_|HPE_)/;

/** How platforms that have no codes, such as browsers, word a network fault. */
const NETWORK_MESSAGE = /fetch failed|failed to fetch|load failed|network|sending request|terminated/i;

/** How undici and Bun tell of a proxy that opens no tunnel, with its status. */
const PROXY_REFUSAL = /^Proxy (?:response \(|refused.*: )(\d+)/;

const MAX_CAUSES = 5;

type Cause = Error & Partial<Record<"code" | "syscall" | "retryable" | "data" | "input" | "path", unknown>>;

const hasPart = (parts: string[], code = ""): boolean => parts.some((part) => code.includes(part));

/** The error that tells what went wrong: the first with a code, or else the innermost. */
function realCause(error: Cause): Cause {
  for (let depth = 0; depth < MAX_CAUSES && typeof error.code !== "string" && isObject(error.cause); depth++) {
    error = error.cause as unknown as Cause;
  }
  return error;
}

/** Whether an error has the shape that some fetch gives to a network fault. */
function isOfNetwork(error: Cause, cause: Cause, code: string | undefined): boolean {
  if (error.name === "TypeError") return cause !== error || code !== undefined || NETWORK_MESSAGE.test(error.message);
  // workerd marks its own as retryable.
  if (tagOf(error) === "DOMException" || error.retryable === true) return true;
  return (
    cause.syscall !== "open" &&
    (SOCKET_CODE.test(code ?? "") || hasPart([...LASTING_CODES, ...UNCONNECTED_CODES], code))
  );
}

interface Circumstances {
  readonly prefix: string;
  /** Whether the user's own code may have thrown it. */
  readonly isUsers: boolean;
  /** Whether the request is safe to repeat, given whether a connection was made. */
  readonly isSafe: (isUnconnected: boolean) => boolean;
}

/** Fails with what a rejection of a transport, or of a reply's body, comes to. */
export function failWith(thrown: unknown, { prefix, isUsers, isSafe }: Circumstances): never {
  if (thrown instanceof NetworkError || thrown instanceof DecodeError) throw thrown;
  const error = toError(thrown);
  const cause = realCause(error);
  const code = typeof cause.code === "string" ? cause.code : undefined;
  const told = cause.message || (code ?? error.message);
  // Bun and Deno quote the whole URL.
  const message = told.replace(/https?:\/\/\S+/g, "the URL").trim();

  // A Blob whose file has changed.
  if (cause.name === "NotReadableError") throw blameLocally(cause, { mayRepeat: false });
  if (!isOfNetwork(error, cause, code)) {
    if (isUsers) throw blameLocally(thrown, { mayRepeat: false });
    // So fetch refuses bad options, before it sends.
    if (error.name === "TypeError") refuse(prefix + message);
  }

  const proxyStatus = Number(PROXY_REFUSAL.exec(message)?.[1]);
  // undici gives a cause with no code when it objects to a redirect or a port, and on Node 24 for a cut reply too.
  const mayPass = code ? !hasPart(LASTING_CODES, code) : cause === error || cause.name === "HTTPParserError";
  const verdict = {
    isTransient: proxyStatus ? isTransientStatus(proxyStatus) : mayPass,
    isSafe: isSafe(proxyStatus > 0 || hasPart(UNCONNECTED_CODES, code)),
  };
  // These fields hold the request's URL, or a reply that may echo it.
  const mayQuote = message !== told.trim() || (cause.data ?? cause.input ?? cause.path) !== undefined;
  throw advise(new NetworkError(prefix + message, { cause: mayQuote ? new Error(message) : cause }), { code }, verdict);
}
