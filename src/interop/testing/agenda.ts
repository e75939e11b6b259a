/** Something to do at a virtual time. Those at one time go by `rank`, and then in the order that they were added. */
interface Appointment {
  readonly time: number;
  readonly rank: number;
  readonly serial: number;
  readonly fire: () => void;
  /** Its place in the heap, or -1 once it has left. */
  index: number;
}

function precedes(a: Appointment, b: Appointment): boolean {
  if (a.time !== b.time) return a.time < b.time;
  return a.rank !== b.rank ? a.rank < b.rank : a.serial < b.serial;
}

/** A binary heap of appointments, from which any can be removed. */
export class Agenda {
  readonly #heap: Appointment[] = [];
  #serial = 0;

  get size(): number {
    return this.#heap.length;
  }

  get nextTime(): number | undefined {
    return this.#heap[0]?.time;
  }

  get nextRank(): number | undefined {
    return this.#heap[0]?.rank;
  }

  /** Adds an appointment, and gives the function that cancels it. */
  add(time: number, rank: number, fire: () => void): () => void {
    const appointment = { time, rank, fire, serial: this.#serial++, index: this.size };
    this.#heap.push(appointment);
    this.#sift(appointment);
    return () => {
      this.#remove(appointment);
    };
  }

  /** Removes and gives the earliest. */
  take(): Appointment | undefined {
    const [first] = this.#heap;
    if (first) this.#remove(first);
    return first;
  }

  #remove(appointment: Appointment): void {
    if (appointment.index < 0) return;
    const last = this.#heap.at(-1) as Appointment;
    this.#swap(appointment, last);
    this.#heap.pop();
    appointment.index = -1;
    if (last !== appointment) this.#sift(last);
  }

  /** Moves an appointment up or down to its place. */
  #sift(moving: Appointment): void {
    for (;;) {
      const { index } = moving;
      const parent = index > 0 ? this.#heap[(index - 1) >> 1] : undefined;
      const left = this.#heap[2 * index + 1];
      const right = this.#heap[2 * index + 2];
      const child = left && right && precedes(right, left) ? right : left;
      if (parent && precedes(moving, parent)) this.#swap(moving, parent);
      else if (child && precedes(child, moving)) this.#swap(moving, child);
      else return;
    }
  }

  #swap(a: Appointment, b: Appointment): void {
    [a.index, b.index] = [b.index, a.index];
    this.#heap[a.index] = a;
    this.#heap[b.index] = b;
  }
}
