// Reserve, charge, ship. A failure undoes what was done, and a worker that dies leaves the rest to the next.
import { randomUUID } from "node:crypto";
import { saga, Try, undoWith, type NeedsSaga } from "tryline";
import { checkpoint } from "tryline/bullmq";
import { http, type DecodeError, type HttpFailure } from "tryline/http";
import { z } from "zod";

export const QUEUE = "checkout";

export interface Order {
  readonly sku: string;
  readonly card: string;
  readonly address: string;
}

/** The ids that the shop gave. */
export interface Receipt {
  readonly reservation: string;
  readonly charge: string;
  readonly shipment: string;
}

type Failure = HttpFailure | DecodeError;

const Created = z.object({ id: z.string() });

export function checkout(shopUrl: string): (order: Order) => Try<Receipt, Failure> {
  // A cancellation waits for a step that has an undo, so each request needs a timeout of its own.
  const shop = http.create({ baseUrl: shopUrl, timeout: 10_000, retry: { retries: 3, delay: 100 } });

  /**
   * The idempotency key has a checkpoint too. So after a crash the shop gets the same key, and does not act twice. After
   * an undo it gets a new one, and does not answer with what was undone.
   */
  const create = (kind: string, json: object): Try<string, Failure, NeedsSaga> =>
    Try.of(() => randomUUID())
      .pipe(checkpoint(`${kind}:key`))
      .flatMap((key) =>
        shop
          .post("/:kind", { params: { kind }, json, headers: { "Idempotency-Key": key } })
          .json(Created)
          .map(({ id }) => id)
          .pipe(checkpoint(kind)),
      )
      .named(kind)
      .pipe(undoWith((id) => shop.delete("/:kind/:id", { params: { kind, id } }).text()));

  return ({ sku, card, address }) =>
    Try.gen(function* () {
      const reservation = yield* create("reservations", { sku });
      const charge = yield* create("charges", { sku, card });
      const shipment = yield* create("shipments", { sku, address });
      return { reservation, charge, shipment };
    }).pipe(saga);
}
