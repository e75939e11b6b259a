import ky from "ky";
import { TIMEOUT } from "../jobs.js";

export const http = async (size, url) => (await ky.get(url, { timeout: TIMEOUT }).json()).id;
