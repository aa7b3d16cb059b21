% An optional shift, and costs that are given case by case.
include "_rules.mzn";

array[STAFF, DAY] of var opt SHIFT: shift :: add_to_output;
array[DAY, SHIFT] of var 0..1000000: cost;
on = array3d(STAFF, DAY, SHIFT, [x = s | x in shift, s in SHIFT]);
works = array2d(STAFF, DAY, [occurs(x) | x in shift]);

constraint successions() /\ totals() /\ runs() /\ weekends();
constraint forall(d in DAY, s in SHIFT)(
  let { var int: surplus = sum(e in STAFF where shift[e, d] = s)(1) - required[d, s] } in
    (surplus < 0 -> cost[d, s] = -shortage_cost[d, s] * surplus) /\
    (surplus >= 0 -> cost[d, s] = excess_cost[d, s] * surplus));
solve minimize sum(cost) + request_cost;
