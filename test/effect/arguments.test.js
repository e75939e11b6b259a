import { expect } from "chai";
import { bulkhead, cache, circuitBreaker, hedge, rateLimit, right, stream, TaggedError, Try } from "tryline";

const one = Try.success(1);
const noop = () => one;

describe("a bad argument throws at once", () => {
  const cases = [
    [() => Try.of(Promise.resolve()), "Try.of: callback must be a function, but got [Promise]"],
    [() => Try.from(5), "Try.from: step must be a step such as a Try, but got 5"],
    [() => Try.sleep(NaN), "Try.sleep: ms must be a number of milliseconds, but got NaN"],
    [() => one.timeout("5"), 'timeout: ms must be a number of milliseconds, but got "5"'],
    [() => Try.combine(one, one), /^Try.combine: the last argument must be a function/],
    [() => Try.combine(1, noop), /^Try.combine: steps\[0\] must be a step/],
    [() => Try.gen(async function* () {}), /^Try.gen: body must be a function\* that is not async/],
    [() => Try.fn(async () => {}), /^Try.fn: body must be a function\*/],
    [() => Try.using(1, noop), /^Try.using: acquire must be a function/],
    [() => Try.using(noop), /^Try.using: use must be a function/],
    [() => Try.using(noop, noop, null), /^Try.using: release must be a function, but got null/],
    [() => Try.all(one), /^Try.all: steps must be an array or a record/],
    [() => Try.all(new Set([one])), "Try.all: steps must be an array or a record, but got [Set]"],
    [() => Try.all({ user: Promise.resolve() }), /^Try.all: steps\[user\] must be a step.*\[Promise\]/],
    [() => Try.all([], { concurrency: 0 }), "Try.all: concurrency must be a whole number of at least 1, but got 0"],
    [() => Try.validate([], { concurrency: 1.5 }), /^Try.validate: concurrency .* 1.5$/],
    [() => Try.allSettled([], 4), "Try.allSettled: options must be an object, but got 4"],
    [() => Try.race(one), /^Try.race: steps must be an array/],
    [() => Try.forEach(5, noop), /^Try.forEach: items must be an iterable/],
    [() => Try.forEach(right([]), noop), /^Try.forEach: items must be an iterable/],
    [() => Try.forEach([]), /^Try.forEach: callback must be a function/],
    [() => stream([], noop, { signal: 1 }), /^stream: signal must be an AbortSignal/],
    [() => stream([], 1), /^stream: callback must be a function/],
    [() => one.mapIf(noop), /^mapIf: callback must be a function/],
    [() => one.filter(noop, "no"), /^filter: errorProvider must be a function/],
    [() => one.named(1), /^named: label must be a string/],
    [() => one.recover("Name"), /^recover: the handler for Name must be a function/],
    [() => one.recover(noop, noop), /^recover: errorClass must be a class/],
    [() => one.recover(TypeError, 1), /^recover: handler must be a function/],
    [() => one.recoverWith(one), /^recoverWith: handler must be a function, an error class, a name or a table/],
    [() => one.mapFailureWith(TypeError), /^mapFailureWith: handler must be a function/],
    [() => one.retry(-1), "retry: retries must be a whole number of at least 0, but got -1"],
    [() => one.retry("3"), /^retry: retries .* "3"$/],
    ...["delay", "factor", "maxDelay", "when", "onRetry"].map((name) => [
      () => one.retry({ [name]: NaN }),
      new RegExp(`^retry: ${name} must be .* NaN$`),
    ]),
    ...["map", "flatMap", "filter", "filterNot", "flatMapIf", "andThen", "peek", "onSuccess", "onFailure"]
      .concat("andFinally", "recover", "mapFailure", "pipe")
      .map((name) => [() => one[name](7), new RegExp(`^${name}: \\w+ must be a function`)]),
    [() => TaggedError(""), /^TaggedError: name must be a non-empty string/],
    [() => new (TaggedError("Odd"))("text"), /^Odd: fields must be an object/],
    [() => bulkhead(), /^bulkhead: concurrency .* undefined$/],
    [() => bulkhead({ concurrency: 1, queue: -1 }), /^bulkhead: queue/],
    [() => bulkhead({ concurrency: 1 })(noop), /^bulkhead: its argument must be a step/],
    [() => rateLimit({ limit: 0, per: 1 }), /^rateLimit: limit/],
    [() => rateLimit({ limit: 1, per: 0 }), /^rateLimit: per/],
    [() => rateLimit({ limit: 1, per: 1, queue: NaN }), /^rateLimit: queue/],
    [() => hedge({ after: -1 }), /^hedge: after/],
    [() => hedge({ after: 1, attempts: Infinity }), /^hedge: attempts/],
    [() => hedge({ after: 1, attempts: 0 }), /^hedge: attempts/],
    [() => circuitBreaker({ failures: 0 }), /^circuitBreaker: failures/],
    [() => circuitBreaker({ failures: 1, failureRate: 0.5 }), /^circuitBreaker: failures must be left out/],
    [() => circuitBreaker({ window: 5 }), /^circuitBreaker: failureRate must be given/],
    [() => circuitBreaker({ minimumCalls: 5 }), /^circuitBreaker: failureRate must be given/],
    [() => circuitBreaker({ failureRate: 50 }), /^circuitBreaker: failureRate must be above 0 and at most 1/],
    [() => circuitBreaker({ failureRate: 0 }), /^circuitBreaker: failureRate must be above 0/],
    [() => circuitBreaker({ failureRate: 1, window: 0 }), /^circuitBreaker: window/],
    [() => circuitBreaker({ failureRate: 1, minimumCalls: 0 }), /^circuitBreaker: minimumCalls/],
    ...["cooldown", "when", "onStateChange"].map((name) => [
      () => circuitBreaker({ [name]: -1 }),
      new RegExp(`^circuitBreaker: ${name} must be`),
    ]),
    [() => cache({}), /^cache: load must be a function/],
    [() => cache(noop, { ttl: -1 }), /^cache: ttl/],
    [() => cache(noop, { max: 0.5 }), /^cache: max/],
    [() => cache(noop)({ secret: 1 }), "cache: key must be a primitive such as a string, but got [Object]"],
    [() => cache(noop).invalidate([]), /^invalidate: key must be a primitive/],
  ];
  for (const [call, message] of cases) {
    it(String(message), () => expect(call).to.throw(message));
  }

  it("as a RangeError for a number out of range, and otherwise a TypeError", () => {
    expect(() => one.retry(-1)).to.throw(RangeError);
    expect(() => one.retry("1")).to.throw(TypeError);
  });
});
