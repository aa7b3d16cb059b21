% cost_regular, whose cost is the number of days worked.
include "_automaton.mzn";

array[STAFF] of var 0..days: worked;
constraint forall(e in STAFF)(
  cost_regular([1 + w | w in works[e, ..]], states(e), 2, moves(e), 1, 1..states(e),
               array2d(1..states(e), 1..2, [t - 1 | q in 1..states(e), t in 1..2]), worked[e]) /\
  worked[e] * min(minutes) <= max_minutes[e]);
