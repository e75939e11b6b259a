import type { Job, Worker } from "bullmq";

/** The worker that runs a job, which the job holds in a protected field. A sandboxed job has none. */
export const workerOf = (job: Job): Worker | undefined => (job as unknown as { queue?: Worker }).queue;

/** Whether a job is the plain copy that BullMQ sends to a processor in another process or thread. */
export const isSandboxed = (job: Job): boolean =>
  !workerOf(job) && Object.hasOwn(job, "queueQualifiedName") && Object.hasOwn(job, "prefix");
