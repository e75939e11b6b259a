/** What fixtures/entries.js prints. */
export const ENTRIES = { values: [1, 1, 1, 1, 1, 1, 1], shared: true };
