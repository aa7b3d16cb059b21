% regular over a set of letters that starts at 0.
include "_automaton.mzn";

constraint forall(e in STAFF)(
  regular([bool2int(w) | w in works[e, ..]], states(e), 0..1, array2d(1..states(e), 0..1, moves(e)), 1, 1..states(e)));
