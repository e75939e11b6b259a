import type { Job } from "bullmq";
import { SUPERVISOR, type Supervisor } from "../../effect/supervisor.js";
import { act, show, toError, watchSignal, type Fiber, type Local, type Node } from "../../runtime/index.js";
import { Claims } from "./checkpoints/claims.js";
import { Journal } from "./checkpoints/journal.js";
import { escapeOwnRows, logOf } from "./checkpoints/log.js";
import { refusal } from "./checkpoints/refusal.js";
import { isControlError, pauseIn } from "./control.js";
import { JobLock } from "./lock.js";
import { workerOf } from "./worker.js";

export const ATTEMPT: Local<JobAttempt> = "jobAttempt";

/**
 * One attempt of a job on this worker. It cancels the run when the worker says so or no longer holds the job, and when
 * the job's checkpoints cannot be relied on.
 */
export class JobAttempt implements Supervisor {
  readonly isControlError = isControlError;
  /** The first fault of its checkpoints. The attempt fails with it, whatever the chain recovers from. */
  fault: Error | undefined;
  private readonly controller = new AbortController();
  private readonly lock: JobLock | undefined;
  private readonly unwatchSignal: (() => void) | undefined;
  private readonly claims = new Claims();
  private opening: Promise<Journal> | undefined;
  private journal: Journal | undefined;

  constructor(
    private readonly job: Job,
    token: string | undefined,
    signal: AbortSignal | undefined,
  ) {
    const worker = workerOf(job);
    if (worker && token !== undefined) {
      this.lock = new JobLock(job, worker, token, (loss) => {
        this.controller.abort(loss);
        worker.emit("error", loss);
      });
    }
    this.unwatchSignal = signal && watchSignal(signal, () => this.controller.abort(signal.reason));
    escapeOwnRows(job);
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get lockLoss(): Error | undefined {
    return this.lock?.loss;
  }

  supervise(chain: Node): Node {
    return act((fiber) => {
      fiber.setLocal(SUPERVISOR, this);
      fiber.setLocal(ATTEMPT, this);
      return chain;
    }, chain);
  }

  end(): void {
    this.lock?.stopWatching();
    this.unwatchSignal?.();
  }

  /** Ends the attempt for a fault of its checkpoints, and gives the error. */
  abandon(fault: unknown): Error {
    const error = toError(fault);
    this.fault ??= error;
    this.controller.abort(error);
    return error;
  }

  /** Throws unless a fiber may use a key. A shielded step can come here after the lock is lost. */
  claim(key: string, fiber: Fiber): void {
    if (this.lockLoss) throw this.lockLoss;
    if (this.claims.take(key, fiber)) return;
    const advice = "Give each use a key of its own, such as one with the item's id";
    throw this.abandon(refusal(`the key ${show(key)} was reached twice in one attempt of the job. ${advice}`));
  }

  /** The job's checkpoints, read once. After that they come at once, so that skipped steps keep their order. */
  openJournal(): Journal | Promise<Journal> {
    return this.journal ?? (this.opening ??= this.readJournal());
  }

  private async readJournal(): Promise<Journal> {
    try {
      const log = logOf(this.job, this.lock);
      return (this.journal = new Journal(log, await log.read(), this.job.attemptsStarted || 1));
    } catch (error) {
      throw this.abandon(error);
    }
  }

  discard(attempt: Fiber): void {
    this.claims.discard(attempt);
  }

  /** A job that goes on later, here or on another worker, still needs what it has done. */
  async beginUndo(keys: readonly string[], cause: unknown): Promise<boolean> {
    if (pauseIn(cause) !== undefined) return false;
    try {
      await this.mark("undoing", keys);
      // The lock is held after the mark was written, so whoever takes the job next will see the mark.
      await this.lock?.renew();
      return true;
    } catch (error) {
      if (this.lockLoss) return false;
      throw error;
    }
  }

  endUndo(keys: readonly string[]): Promise<void> {
    return this.mark("undone", keys);
  }

  private async mark(kind: "undoing" | "undone", keys: readonly string[]): Promise<void> {
    try {
      await this.journal?.mark(kind, keys);
    } catch (error) {
      throw this.abandon(error);
    }
  }
}
