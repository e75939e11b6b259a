/** What leading a failure to its line costs. Compare with `--baseline`, and tryline-debug with tryline. */
export const JOBS = {
  success: { title: "a success, 10 steps", size: 1, result: () => 10 },
  libraryError: { title: "a run that ends with the library's error", size: 1, result: () => "NoSuchElementException" },
  ownError: { title: "a run that ends with the user's error", size: 1, result: () => "RangeError" },
  helpers: { title: "the library's error, three generators deep", size: 1, result: () => "NoSuchElementException" },
};
