import type { Job } from "bullmq";
import { SUPERVISOR, type Supervisor } from "../../effect/supervisor.js";
import { act, watchSignal, type Node } from "../../runtime/index.js";
import { isControlError, pauseIn } from "./control.js";
import { JobLock } from "./lock.js";
import { workerOf } from "./worker.js";

/** One attempt of a job on this worker. It cancels the run when the worker says so, or no longer holds the job. */
export class JobAttempt implements Supervisor {
  readonly isControlError = isControlError;
  private readonly controller = new AbortController();
  private readonly lock: JobLock | undefined;
  private readonly unwatchSignal: (() => void) | undefined;

  constructor(job: Job, token: string | undefined, signal: AbortSignal | undefined) {
    const worker = workerOf(job);
    if (worker && token !== undefined) {
      this.lock = new JobLock(job, worker, token, (loss) => {
        this.controller.abort(loss);
        worker.emit("error", loss);
      });
    }
    this.unwatchSignal = signal && watchSignal(signal, () => this.controller.abort(signal.reason));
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
      return chain;
    }, chain);
  }

  end(): void {
    this.lock?.stopWatching();
    this.unwatchSignal?.();
  }

  discard(): void {
    // An attempt keeps nothing of the work that a retry discards.
  }

  /** A job that goes on later, here or on another worker, still needs what it has done. */
  async beginUndo(_keys: readonly string[], cause: unknown): Promise<boolean> {
    if (pauseIn(cause) !== undefined) return false;
    try {
      await this.lock?.renew();
      return true;
    } catch (error) {
      if (this.lockLoss) return false;
      throw error;
    }
  }

  endUndo(): Promise<void> {
    return Promise.resolve();
  }
}
