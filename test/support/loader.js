import { register } from "tsx/esm/api";

register();

// Where it can, mocha loads a test with require(), which gives that test second copies of sinon and of the source.
// This makes it use import().
Object.defineProperty(process.features, "require_module", { value: false });
