% The automaton's states are variables, and a table lists its transitions.
include "_automaton.mzn";

array[STAFF, 0..days] of var 1..max(e in STAFF)(states(e)): state;
constraint forall(e in STAFF)(
  let {
    array[int, int] of int: next = moves(e);
    array[int] of int: rows = [[q, t - 1, next[q, t]][k] | q in 1..states(e), t in 1..2 where next[q, t] > 0, k in 1..3];
  } in
    state[e, 0] = 1 /\
    forall(d in DAY)(table([state[e, d - 1], works[e, d], state[e, d]], array2d(1..length(rows) div 3, 1..3, rows))));
