import { Stream, Try, transaction } from "tryline";
import { http } from "tryline/http";

const save = (id: number) => http.post(`/users/${id}`);
const ends = { commit: String, rollback: String };

export async function mistakes(): Promise<unknown> {
  save(1); // tryline/no-unrun-step
  await save(2); // tryline/no-unrun-step
  await save(3).run(); // tryline/no-ignored-result
  [4].forEach(save); // tryline/no-unrun-step
  Stream.from([5]).flatMap(save); // tryline/no-unrun-step
  const begin = () => save(6);
  return [
    Try.success(7).map(save), // tryline/no-unrun-step
    transaction(begin, () => save(8), ends), // tryline/no-unrun-step
    Try.gen(function* () {
      return save(9); // tryline/no-unrun-step
    }),
  ];
}

export async function sound(): Promise<boolean> {
  const stored = save(1);
  const result = await Try.all([stored, ...[2, 3].map(save)]).run();
  return result.ok;
}
