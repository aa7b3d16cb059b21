% Days first, an enum, weights times 10,000, a table of costs, and a score to maximise.
include "_rules.mzn";

enum DUTY = anon_enum(shifts + 1);
DUTY: Off = max(DUTY);
array[DAY, STAFF] of var DUTY: duty :: add_to_output;
on = array3d(STAFF, DAY, SHIFT, [duty[d, e] = to_enum(DUTY, s) | e in STAFF, d in DAY, s in SHIFT]);
works = array2d(STAFF, DAY, [duty[d, e] != Off | e in STAFF, d in DAY]);
array[DAY, SHIFT, 0..staff] of int: price = array3d(DAY, SHIFT, 0..staff, [
  10000 * max(shortage_cost[d, s] * (required[d, s] - n), excess_cost[d, s] * (n - required[d, s]))
  | d in DAY, s in SHIFT, n in 0..staff]);

constraint successions() /\ totals() /\ runs() /\ weekends();
var int: score;
constraint score = -10000 * request_cost - sum(d in DAY, s in SHIFT)(price[d, s, count(e in STAFF)(duty[d, e] = to_enum(DUTY, s))]);
solve maximize score;
