/** Operators that set a fiber's locals. */
export const FORMS = {
  withState: (w, s, n, a) => a(s).withState(n),
  provide: (w, s, n, a) => a(s).provide({ n }),
};
