import { LRUCache } from "lru-cache";
import { knownKey, loadOne, MAX, newKey, TTL } from "../jobs.js";

const cacheWith = (ttl) => new LRUCache({ max: MAX, ttl, fetchMethod: (key) => loadOne(key) });
const [lasting, expiring, churning] = [undefined, TTL, TTL].map(cacheWith);

export const cacheHit = () => lasting.fetch(knownKey());
export const cacheHitTtl = () => expiring.fetch(knownKey());
export const cacheMiss = () => churning.fetch(newKey());
