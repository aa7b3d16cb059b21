% For each day and shift, the set of employees. One cost variable lies above two lines.
include "_rules.mzn";

array[DAY, SHIFT] of var set of STAFF: crew;
array[DAY, SHIFT] of var 0..1000000: cost;
on = array3d(STAFF, DAY, SHIFT, [e in crew[d, s] | e in STAFF, d in DAY, s in SHIFT]);
works = array2d(STAFF, DAY, [exists(s in SHIFT)(e in crew[d, s]) | e in STAFF, d in DAY]);

constraint forall(d in DAY, a, b in SHIFT where a < b)(crew[d, a] intersect crew[d, b] = {});
constraint successions() /\ totals() /\ runs() /\ weekends();
constraint forall(d in DAY, s in SHIFT)(
  cost[d, s] >= shortage_cost[d, s] * (required[d, s] - card(crew[d, s])) /\
  cost[d, s] >= excess_cost[d, s] * (card(crew[d, s]) - required[d, s]));
solve minimize sum(cost) + request_cost;
