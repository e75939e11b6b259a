export { saga, undoWith, type NeedsSaga } from "./operators.js";
