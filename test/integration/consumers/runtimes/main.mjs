import * as tryline from "tryline";
import * as http from "tryline/http";
import "./scenario.js";

console.log(JSON.stringify(await globalThis.scenario({ ...tryline, ...http }, process.argv[2])));
