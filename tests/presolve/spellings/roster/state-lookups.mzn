% The automaton's states are variables, each looked up from the one before.
include "_automaton.mzn";

array[STAFF, 0..days] of var 1..max(e in STAFF)(states(e)): state;
constraint forall(e in STAFF)(state[e, 0] = 1);
constraint forall(e in STAFF, d in DAY)(state[e, d] = moves(e)[state[e, d - 1], 1 + works[e, d]]);
