import { act, fail, outcome, UNIT, UNWANTED, type Failure, type Fiber, type Node } from "../../runtime/index.js";
import { junctions, type Junction } from "../junctions.js";
import { ENDED, loop, MORE, sinkOf, STOP, STOPPED, type Sink } from "./sink.js";

const NOTHING: unique symbol = /* @__PURE__ */ Symbol();

/** One writer's place in a relay. It holds one item at most. */
export class Lane {
  item: unknown = NOTHING;
  isClosed = false;
  /** The writer, while it waits for its item to be read. */
  writer: Fiber | undefined = undefined;
  isQueued = false;
  next: Lane | undefined = undefined;
}

export interface RelayOptions {
  /** How many lanes may be open or unread. */
  readonly concurrency: number;
  /** Whether a lane is read to its end before the next, rather than each item as it comes. */
  readonly ordered: boolean;
}

/**
 * Carries items from writers, each a fiber of its own, to one more fiber that pushes them into a sink. So writers go on
 * while the sink is busy, and can be cancelled without it.
 *
 * After a failure, the items that are next in turn still reach the sink. When the sink asks to stop, writers that are
 * waiting for it are told so, and the rest are cancelled. All are children of `owner`, which goes on when they are gone.
 */
export class Relay implements Junction {
  /** The queue of lanes to read. */
  private first: Lane | undefined = undefined;
  private last: Lane | undefined = undefined;
  /** The lane whose item the sink has. */
  private current: Lane | undefined = undefined;
  private lanes = 0;
  private writers = 0;
  private failure: Failure | undefined = undefined;
  private isStopping = false;
  private readonly reader: Fiber;
  private isReaderWaiting = false;
  /** The writer that opens lanes, while it waits for room. */
  private opener: Fiber | undefined = undefined;

  /** Call it from an action of `owner`, which starts a writer and suspends. */
  constructor(
    private readonly owner: Fiber,
    private readonly sink: Sink,
    private readonly options: RelayOptions,
  ) {
    const reading = loop((fiber) => this.read(fiber));
    this.reader = owner.fork(reading, (failure, value) => this.onReaderEnd(failure, value));
    junctions.set(owner, this);
  }

  waiters(): Fiber[] {
    const waiters = this.isReaderWaiting ? [this.reader] : [];
    if (this.opener) waiters.push(this.opener);
    for (let lane = this.first; lane; lane = lane.next) if (lane.writer) waiters.push(lane.writer);
    return waiters;
  }

  // For writers

  /** Starts a writer. `onEnd` is told of its outcome unless that is no longer wanted. */
  start(node: Node, onEnd: (failure: Failure | undefined, value: unknown) => void): void {
    this.writers++;
    const writer = this.owner.fork(node, (failure, value) => {
      this.writers--;
      if (this.isStopping) return this.onWriterStopped(writer.cancellation ? undefined : failure);
      if (writer.cancellation === undefined) onEnd(failure, value);
      if (this.writers === 0) this.wakeReader();
    });
  }

  /** Has the relay end with `failure`, once the writers have finished. */
  failLater(failure: Failure): void {
    if (this.failure) this.owner.report(failure);
    else this.failure = failure;
  }

  /** Has the relay end with `failure`, and cancels the writers. It replaces a later item's failure, that of the source. */
  failNow(failure: Failure): void {
    if (this.failure) this.owner.report(this.failure);
    this.failure = failure;
    for (const child of [...this.owner.children()]) if (child !== this.reader) child.cancel(UNWANTED);
  }

  open(): Lane {
    const lane = new Lane();
    this.lanes++;
    if (this.options.ordered) this.enqueue(lane);
    return lane;
  }

  close(lane: Lane): void {
    lane.isClosed = true;
    this.announce(lane);
  }

  /** Closes a lane with one last item. */
  closeWith(lane: Lane, item: unknown): void {
    lane.item = item;
    this.close(lane);
  }

  /** The sink that writes to a lane, and waits for each item to be read. */
  sinkOf(lane: Lane): Sink {
    const release = (): undefined => (lane.writer = undefined);
    return sinkOf((item) =>
      act((writer) => {
        lane.item = item;
        lane.writer = writer;
        this.announce(lane);
        return writer.wait(release);
      }),
    );
  }

  get hasRoom(): boolean {
    return this.lanes < this.options.concurrency;
  }

  /** Suspends the writer that opens lanes, until a call of `admit` finds room. Each lane that has been read makes one. */
  awaitRoom(writer: Fiber): undefined {
    this.opener = writer;
    return writer.wait(this.releaseOpener);
  }

  private readonly releaseOpener = (): undefined => (this.opener = undefined);

  admit(): void {
    if (this.hasRoom) this.opener?.resume(UNIT);
  }

  // The reader

  private enqueue(lane: Lane): void {
    lane.isQueued = true;
    if (this.last === undefined) this.first = lane;
    else this.last.next = lane;
    this.last = lane;
  }

  private dequeue(lane: Lane): void {
    this.first = lane.next;
    if (this.first === undefined) this.last = undefined;
    lane.next = undefined;
    lane.isQueued = false;
  }

  private announce(lane: Lane): void {
    if (!lane.isQueued) this.enqueue(lane);
    if (lane === this.first) this.wakeReader();
  }

  private wakeReader(): void {
    if (this.isReaderWaiting) this.reader.resume(UNIT);
  }

  private readonly releaseReader = (): boolean => (this.isReaderWaiting = false);

  /** One round: frees the lane of the last item, or hands on the next item, or waits. */
  private read(fiber: Fiber): Node | undefined {
    const { current } = this;
    if (current !== undefined) {
      this.current = undefined;
      this.free(current);
    }
    const lane = this.first;
    if (lane !== undefined && lane.item !== NOTHING) {
      const { item } = lane;
      lane.item = NOTHING;
      this.current = lane;
      return this.sink.push(item, fiber);
    }
    if (lane?.isClosed) {
      this.free(lane);
      return MORE;
    }
    if (this.writers === 0) return this.failure ? fail(this.failure) : ENDED;
    this.isReaderWaiting = true;
    return fiber.wait(this.releaseReader);
  }

  /** For the first lane, once the sink is done with its item. */
  private free(lane: Lane): void {
    if (lane.isClosed || !this.options.ordered) this.dequeue(lane);
    if (!lane.isClosed) return lane.writer?.resume(UNIT);
    this.lanes--;
    this.admit();
  }

  // Ending

  private onReaderEnd(failure: Failure | undefined, value: unknown): void {
    // A cancellation does not hide a failure that had come already.
    if (failure?.cancelled) this.owner.resume(fail(this.failure ?? failure));
    else if (failure === undefined && value === STOP) this.stop();
    else this.owner.resume(outcome(failure));
  }

  private stop(): void {
    this.isStopping = true;
    // It lies past the last item that was wanted.
    this.failure = undefined;
    const busy = new Set(this.owner.children());
    for (const fiber of this.waiters()) {
      // What waits may be a descendant of the writer that was started.
      for (let above: Fiber | undefined = fiber; above && above !== this.owner; above = above.parent)
        busy.delete(above);
      fiber.resume(STOPPED);
    }
    for (const writer of busy) writer.cancel(UNWANTED);
    this.onWriterStopped(undefined);
  }

  private onWriterStopped(failure: Failure | undefined): void {
    if (failure) this.failLater(failure);
    if (this.writers === 0) this.owner.resume(this.failure ? fail(this.failure) : STOPPED);
  }
}

/** Runs what `write` gives in a fiber apart from the sink's, in step with it. A failure of the sink is a cancellation there. */
export const relayed = (sink: Sink, write: (sink: Sink) => Node): Node =>
  act((owner) => {
    const relay = new Relay(owner, sink, { concurrency: 1, ordered: true });
    relay.start(write(relay.sinkOf(relay.open())), (failure) => failure && relay.failLater(failure));
  });
