import { expectTypeOf } from "expect-type";
import { mergeMap, of, Subject, type Observable } from "rxjs";
import { maybe, ok, tell, Try, type NoSuchElementException } from "tryline";
import { fromObservable, maybeToObservable, resultToObservable } from "tryline/rxjs";
import { toObservable, unwrapResultAsObservable } from "tryline/rxjs";

expectTypeOf(of(maybe(1)).pipe(mergeMap(maybeToObservable))).toEqualTypeOf<Observable<number>>();
expectTypeOf(of(ok(1)).pipe(mergeMap(resultToObservable))).toEqualTypeOf<Observable<number>>();
expectTypeOf(of(ok<number, string>(1)).pipe(unwrapResultAsObservable())).toEqualTypeOf<Observable<number>>();
expectTypeOf(toObservable(Try.success(1).timeout(1))).toEqualTypeOf<Observable<number>>();
expectTypeOf(fromObservable(new Subject<string>())).toEqualTypeOf<Try<string, NoSuchElementException>>();
// @ts-expect-error Its log has nowhere to go.
toObservable(tell("a"));
