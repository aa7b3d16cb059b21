% table, count, among, sliding_sum and a lookup, and an if-then-else for the cost.
include "_integers.mzn";

array[0..shifts] of int: length_of = array1d(0..shifts, [0] ++ minutes);
array[int] of int: pairs = [
  [a, b][k] | a, b in 0..shifts where a = 0 \/ b = 0 \/ not cannot_follow[max(a, 1), max(b, 1)], k in 1..2];
array[DAY, SHIFT] of var 0..staff: present;

constraint forall(e in STAFF, d in 1..days - 1)(
  table([roster[e, d], roster[e, d + 1]], array2d(1..length(pairs) div 2, 1..2, pairs)));
constraint forall(e in STAFF, s in SHIFT)(count_geq(roster[e, ..], s, max_shifts[e, s]));
constraint forall(e in STAFF)(sum(d in DAY)(length_of[roster[e, d]]) in min_minutes[e]..max_minutes[e]);
constraint forall(e in STAFF)(sliding_sum(0, max_run[e], max_run[e] + 1, works[e, ..]));
constraint forall(e in STAFF)(
  sum(w in WEEK)(among(roster[e, 7 * w - 1..7 * w], SHIFT) >= 1) <= max_weekends[e]);
constraint runs();
constraint forall(d in DAY, s in SHIFT)(count(roster[.., d], s, present[d, s]));

solve minimize request_cost + sum(d in DAY, s in SHIFT)(
  if present[d, s] < required[d, s] then shortage_cost[d, s] * (required[d, s] - present[d, s])
  else excess_cost[d, s] * (present[d, s] - required[d, s]) endif);
