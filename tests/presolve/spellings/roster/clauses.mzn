% Booleans that exclude each other in pairs, and slacks without bounds.
include "_rules.mzn";

array[DAY, SHIFT] of var int: under;
array[DAY, SHIFT] of var int: over;

constraint forall(e in STAFF, d in DAY, a, b in SHIFT where a < b)(not (on[e, d, a] /\ on[e, d, b]));
constraint forall(e in STAFF, d in DAY)(works[e, d] <-> exists(on[e, d, ..]));
constraint successions() /\ totals() /\ runs() /\ weekends();
constraint forall(d in DAY, s in SHIFT)(
  under[d, s] >= 0 /\ under[d, s] >= required[d, s] - sum(on[.., d, s]) /\
  over[d, s] >= 0 /\ over[d, s] >= sum(on[.., d, s]) - required[d, s]);

solve minimize request_cost +
  sum(d in DAY, s in SHIFT)(shortage_cost[d, s] * under[d, s] + excess_cost[d, s] * over[d, s]);
