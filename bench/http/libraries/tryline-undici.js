import { http } from "tryline/http";
import { undiciTransport } from "tryline/undici";
import { jobsOf, TIMEOUT } from "../jobs.js";

const api = http.create({ transport: undiciTransport() });

export const { small, smallMany, large, largeMany } = jobsOf((url) => api.get(url, { timeout: TIMEOUT }).json().get());
