import { expect } from "chai";
import { explore } from "tryline/testing";

const endOf = ({ ok, cancelled, error }) => {
  if (ok) return "ok";
  return cancelled ? "cancelled" : [error.name, error.code ?? error.status].filter(Boolean).join(" ");
};

/** The different things that a program's runs log, each with how the run ended. It must be able to make them all. */
export async function endings(make, faults = 1) {
  const seen = new Set();
  const { exhaustive } = await explore(
    (clock) => {
      const log = [];
      const note = (word) => () => void log.push(word);
      const noteAsync = (word) => async () => void log.push(word);
      const program = make({ note, noteAsync, clock });
      return { program, check: (settled) => void seen.add([...log, endOf(settled)].join(", ")) };
    },
    { faults },
  );
  expect(exhaustive).to.equal(true);
  return [...seen];
}

export const uncancelled = (seen) => seen.filter((ending) => !ending.endsWith("cancelled"));
