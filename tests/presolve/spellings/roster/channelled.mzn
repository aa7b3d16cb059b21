% Integers and 0/1 variables that are tied by a sum, and the greater of two lines as the cost.
include "_rules.mzn";

array[STAFF, DAY] of var 0..shifts: roster;

constraint forall(e in STAFF, d in DAY)(
  sum(on[e, d, ..]) <= 1 /\ roster[e, d] = sum(s in SHIFT)(s * on[e, d, s]) /\
  works[e, d] = (roster[e, d] != 0));
constraint successions() /\ totals() /\ runs() /\ weekends();
solve minimize request_cost + sum(d in DAY, s in SHIFT)(
  max(shortage_cost[d, s] * (required[d, s] - count(roster[.., d], s)),
      excess_cost[d, s] * (count(roster[.., d], s) - required[d, s])));
