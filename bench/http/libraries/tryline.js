import { http } from "tryline/http";
import { jobsOf, TIMEOUT } from "../jobs.js";

export const { small, smallMany, large, largeMany } = jobsOf((url) => http.get(url, { timeout: TIMEOUT }).json().get());
