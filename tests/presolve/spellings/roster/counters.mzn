% Variables for the length of the run so far, and abs().
include "_integers.mzn";

array[STAFF, DAY] of var 0..days: worked;
array[STAFF, DAY] of var 0..days: rested;

constraint forall(e in STAFF)(worked[e, 1] = works[e, 1] /\ rested[e, 1] = 1 - works[e, 1]);
constraint forall(e in STAFF, d in 2..days)(
  worked[e, d] = (if works[e, d] then worked[e, d - 1] + 1 else 0 endif) /\
  rested[e, d] = (rested[e, d - 1] + 1) * (1 - works[e, d]) /\
  worked[e, d] <= max_run[e] /\
  (works[e, d - 1] /\ not works[e, d] -> worked[e, d - 1] >= min(min_run[e], d - 1)) /\
  (not works[e, d - 1] /\ works[e, d] -> rested[e, d - 1] >= min(min_rest[e], d - 1)));
constraint successions() /\ totals() /\ weekends();
solve minimize request_cost + sum(d in DAY, s in SHIFT)(
  let { var int: surplus = count(roster[.., d], s) - required[d, s] } in
    abs(surplus) * if surplus < 0 then shortage_cost[d, s] else excess_cost[d, s] endif);
