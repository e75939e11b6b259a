import type { Job, Worker } from "bullmq";
import { ours } from "../../runtime/index.js";

/** BullMQ's default, which a Worker has always filled in. */
const LOCK_DURATION = 30_000;

/**
 * A worker's hold on a job, for one attempt.
 *
 * It asks Redis itself, as often as the worker does. The worker's `lockRenewalFailed` event would miss two cases: Redis
 * is out of reach while the lock runs out, or the same worker has taken the job again and renews only the new lock.
 */
export class JobLock {
  /** Why it is no longer held, once that is known. */
  loss: Error | undefined;
  private readonly duration: number;
  private timer: NodeJS.Timeout | undefined;
  private isWatched = true;
  /** Rejects each request to Redis that is under way. */
  private readonly waiters = new Set<(loss: Error) => void>();

  constructor(
    private readonly job: Job,
    private readonly worker: Worker,
    private readonly token: string,
    private readonly onLoss: (loss: Error) => void,
  ) {
    const { lockDuration = LOCK_DURATION, lockRenewTime = lockDuration / 2, skipLockRenewal } = worker.opts;
    this.duration = lockDuration;
    if (!skipLockRenewal && lockRenewTime > 0) this.watch(lockRenewTime / 2);
  }

  /** Renews the lock. It rejects if the lock is lost, or if Redis could not tell. */
  async renew(): Promise<void> {
    // A worker that was closed by force will not finish its jobs, so their locks must run out even if the connection lives on.
    if ((this.worker as unknown as { closed: boolean }).closed) this.lose("its worker was closed");
    const isHeld = !this.loss && (await this.unlessLost(this.job.extendLock(this.token, this.duration)));
    if (!isHeld) this.lose("it expired or was removed");
    if (this.loss) throw this.loss;
  }

  /** Waits for a request, but no longer than the lock lasts: a worker's connection waits for Redis without end. */
  unlessLost<T>(request: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.loss) reject(this.loss);
      this.waiters.add(reject);
      void request.then(resolve, reject).finally(() => this.waiters.delete(reject));
    });
  }

  stopWatching(): void {
    this.isWatched = false;
    clearInterval(this.timer);
  }

  /** Counts ticks rather than time, so that Redis is given a chance to answer after the event loop has been blocked. */
  private watch(interval: number): void {
    const ticksInLock = Math.max(2, Math.ceil(this.duration / interval));
    let ticksUnconfirmed = 0;
    const confirmed = (): void => {
      ticksUnconfirmed = 0;
    };
    const tick = (): void => {
      if (++ticksUnconfirmed >= ticksInLock) this.lose(`Redis did not confirm it for ${this.duration} ms`);
      // A loss has been told of by then, and any other error counts as no answer.
      else this.renew().then(confirmed, () => undefined);
    };
    this.timer = setInterval(tick, interval).unref();
  }

  private lose(why: string): void {
    if (this.loss) return;
    this.loss = ours(new Error(`The lock of job ${String(this.job.id)} is lost, as ${why}. Its run here is cancelled`));
    for (const reject of this.waiters) reject(this.loss);
    // A late answer may find the lock gone because the attempt has ended.
    if (!this.isWatched) return;
    this.stopWatching();
    this.onLoss(this.loss);
  }
}
