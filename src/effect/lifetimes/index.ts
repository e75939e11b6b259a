export { alongside } from "./alongside.js";
export { fromCallback } from "./from-callback.js";
export { repeat, type RepeatOptions } from "./repeat.js";
export { transaction, type TransactionOptions } from "./transaction.js";
