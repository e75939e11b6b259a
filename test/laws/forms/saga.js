import { saga, Try, undoWith } from "tryline";

/** Runs `body` as a saga. Of the steps that it did, it must undo all or none, as its outcome says, and newest first. */
const checked = (w, body) =>
  Try.success().flatMap(() => {
    const done = [];
    let undone = 0;
    const undoable = (step, n) =>
      step
        .map(() => done.push(n) - 1)
        .pipe(
          undoWith((place) =>
            Try.sleep(n).peek(() => {
              w.event();
              w.check(!w.ended, "an undo outlived the run");
              w.check(place === done.length - 1, "an undo ran twice, or out of order");
              done.pop();
              undone++;
            }),
          ),
        );
    let hasSucceeded = false;
    return body(undoable)
      .map(() => (hasSucceeded = true))
      .pipe(saga)
      .peek(() => w.check(undone === 0, "a saga that succeeded undid a step"))
      .andFinally(() => w.check(hasSucceeded || done.length === 0, "a step was not undone"));
  });

export const FORMS = {
  saga: (w, s, n, a, b) =>
    checked(w, (undoable) =>
      undoable(a({ ...s, shielded: true }), n)
        .flatMap(() => undoable(Try.sleep(n), 1))
        .flatMap(() => b(s)),
    ),
  concurrentSaga: (w, s, n, a, b) =>
    checked(w, (undoable) => Try.all([undoable(Try.sleep(n), 1), b(s), undoable(Try.sleep(2), n), a(s)])),
};
