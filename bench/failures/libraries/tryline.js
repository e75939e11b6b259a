import { Try } from "tryline";

const load = async () => 1;
const increment = (n) => n + 1;
const refused = () => Try.of(load).filter((n) => n > 1);

async function nameOfFailure(chain) {
  try {
    return await chain.get();
  } catch (error) {
    return error.name;
  }
}

export function success() {
  let chain = Try.of(load);
  for (let step = 1; step < 10; step++) chain = chain.map(increment);
  return chain.get();
}

export const libraryError = () => nameOfFailure(refused());

function refuse() {
  throw new RangeError("refused");
}
export const ownError = () => nameOfFailure(Try.of(load).map(refuse));

const calling = (helper) =>
  Try.fn(function* caller() {
    return yield* helper();
  });
const outermost = calling(calling(calling(refused)));
export const helpers = () => nameOfFailure(outermost());
