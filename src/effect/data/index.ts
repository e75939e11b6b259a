export { Either, Left, left, Right, right } from "./either.js";
export { State, state } from "./state.js";
