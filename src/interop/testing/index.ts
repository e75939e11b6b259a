export { ExplorationError, explore, type ExploreOptions, type Scenario } from "./explore.js";
export { virtualClock, type VirtualClock, type VirtualClockOptions } from "./virtual-clock.js";
