import axios from "axios";
import { jobsOf, TIMEOUT } from "../jobs.js";

export const { small, smallMany, large, largeMany } = jobsOf(
  async (url) => (await axios.get(url, { timeout: TIMEOUT, proxy: false })).data,
);
