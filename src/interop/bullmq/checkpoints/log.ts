import { Queue, type Job } from "bullmq";
import type { JobLock } from "../lock.js";
import { isSandboxed, workerOf } from "../worker.js";
import { PREFIX } from "./format.js";
import { refusal } from "./refusal.js";

/** The rows of a job's log, oldest first. */
export interface Log {
  read(): Promise<readonly string[]>;
  append(row: string): Promise<void>;
}

/** A job that a test made by hand keeps its rows for as long as the object lives. */
const rowsInMemory = /* @__PURE__ */ new WeakMap<Job, string[]>();

function logInMemory(job: Job): Log {
  const rows = rowsInMemory.get(job) ?? [];
  rowsInMemory.set(job, rows);
  return { read: () => Promise.resolve(rows), append: (row) => Promise.resolve(void rows.push(row)) };
}

/** The log of a job, which is written only while `lock` is held. It throws if the job cannot keep checkpoints. */
export function logOf(job: Job, lock: JobLock | undefined): Log {
  if (isSandboxed(job)) {
    throw refusal("a sandboxed processor cannot read its job's checkpoints. Give the Worker a function, not a file");
  }
  // A job that was made by hand may have no options.
  if ((job as Partial<Job>).opts?.keepLogs) {
    throw refusal("checkpoints are kept in the job's log, which its keepLogs option would cut. Leave that option out");
  }
  const worker = workerOf(job);
  if (!worker) return logInMemory(job);

  const whileHeld = <T>(request: Promise<T>): Promise<T> => lock?.unlessLost(request) ?? request;
  const prototype = Object.getPrototypeOf(job) as Job;
  return {
    // The method needs only what a Worker and a Queue share, and so takes no second connection.
    read: async () => (await whileHeld(Queue.prototype.getJobLogs.call(worker, job.id as string))).logs,
    async append(row) {
      await lock?.renew();
      await whileHeld(prototype.log.call(job, row));
    },
  };
}

/** Keeps what a handler logs from being read as a checkpoint, whatever text it holds: such a row gets a leading space. */
export function escapeOwnRows(job: Job): void {
  if (!workerOf(job) || Object.hasOwn(job, "log")) return;
  const prototype = Object.getPrototypeOf(job) as Job;
  const value = (row: unknown): Promise<number> =>
    prototype.log.call(job, typeof row === "string" && row.startsWith(PREFIX) ? ` ${row}` : (row as string));
  Object.defineProperty(job, "log", { value, configurable: true, writable: true });
}
