// The API that is read: contacts in pages, by rising id, and the companies that they refer to.
import { batched, Stream, Try } from "tryline";
import { http, pages, type DecodeError, type HttpFailure } from "tryline/http";
import { z } from "zod";

const Page = z.array(z.object({ id: z.number().int(), name: z.string(), companyId: z.number().int() }));
const Companies = z.array(z.object({ id: z.number().int(), name: z.string() }));

export interface Contact {
  readonly id: number;
  readonly name: string;
  /** `null` if the API no longer knows the company. */
  readonly company: string | null;
}

const LOOKUP_SIZE = 100;

/** The contacts whose id is above `lastId`, in order. */
export function contactsAfter(baseUrl: string, lastId: number): Stream<Contact, HttpFailure | DecodeError> {
  // A retry waits for as long as a 429's Retry-After asks.
  const api = http.create({ baseUrl, timeout: 10_000, retry: 5 });

  const companyName = batched(
    (ids: number[]) =>
      api
        .get("/companies", { query: { id: ids } })
        .json(Companies)
        .map((companies) => new Map(companies.map(({ id, name }) => [id, name]))),
    { size: LOOKUP_SIZE, within: 10 },
  );
  const enrich = ({ id, name, companyId }: z.infer<typeof Page>[number]): Try<Contact, HttpFailure | DecodeError> =>
    companyName(companyId)
      .recover("NoSuchElementException", () => null)
      .map((company) => ({ id, name, company }));

  // Contacts that are enriched together share a lookup, so this allows about four lookups at a time.
  return pages(api.get("/contacts", { query: { after: lastId } }), Page)
    .flatMap((page) => Stream.from(page))
    .flatMap(enrich, { concurrency: 4 * LOOKUP_SIZE });
}
