// Stands in for the stock, payment and shipping services. It refuses the card "declined" and the address "nowhere".
import type { IncomingMessage, ServerResponse } from "node:http";
import { json } from "node:stream/consumers";

interface Answer {
  readonly status: number;
  readonly body: object;
}

export class Shop {
  /** The ids of what has been created and not deleted. */
  readonly open = new Set<string>();
  private readonly idsByKey = new Map<unknown, string>();

  /** `onChange` is told of each change before the caller is, and may hold the answer back. */
  constructor(private readonly onChange: (change: string) => unknown) {}

  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { status, body } = await this.answer(request).catch(() => ({ status: 400, body: { error: "Bad request" } }));
    response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
  }

  private async answer(request: IncomingMessage): Promise<Answer> {
    const [, kind = "", id = ""] = (request.url ?? "").split("/");
    if (request.method === "DELETE") {
      if (this.open.delete(id)) await this.onChange(`deleted ${id}`);
      return { status: 200, body: {} };
    }
    const { card, address } = (await json(request)) as Record<string, unknown>;
    if (card === "declined") return { status: 402, body: { error: "The card was declined" } };
    if (address === "nowhere") return { status: 422, body: { error: "No such address" } };
    return { status: 201, body: { id: await this.create(kind, request.headers["idempotency-key"]) } };
  }

  private async create(kind: string, key: unknown): Promise<string> {
    const known = this.idsByKey.get(key);
    if (known !== undefined) return known;
    const id = `${kind}-${this.idsByKey.size + 1}`;
    this.idsByKey.set(key, id);
    this.open.add(id);
    await this.onChange(`created ${id}`);
    return id;
  }
}
