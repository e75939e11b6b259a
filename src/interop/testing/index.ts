export { explore, type ExploreOptions } from "./explore.js";
export { ExplorationError } from "./finding.js";
export type { Scenario } from "./scenario.js";
export { virtualClock, type VirtualClock, type VirtualClockOptions } from "./virtual-clock.js";
