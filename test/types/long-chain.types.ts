import { expectTypeOf } from "expect-type";
import { left, right, TaggedError, Try } from "tryline";

class Odd extends TaggedError("Odd") {}
const check = (n: number) => (n % 2 ? left(new Odd()) : right(n));

// A chain of 100 steps keeps its types.
// prettier-ignore
const chain = Try.success(0)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String)
  .map((n) => n + 1).flatMap(check).timeout(9).recover("TimeoutError", () => 0).peek(String);

expectTypeOf(chain).toEqualTypeOf<Try<number, Odd>>();
