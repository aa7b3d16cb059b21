% One long array, a matrix of successions, and constraints under if-then-else.
include "_rules.mzn";

array[0..staff * days - 1] of var 0..shifts: cell :: add_to_output;
function var int: shift(int: e, int: d) = cell[(d - 1) * staff + e - 1];
on = array3d(STAFF, DAY, SHIFT, [shift(e, d) = s | e in STAFF, d in DAY, s in SHIFT]);
array[0..shifts, 0..shifts] of bool: banned = array2d(0..shifts, 0..shifts, [
  a > 0 /\ b > 0 /\ cannot_follow[max(a, 1), max(b, 1)] | a, b in 0..shifts]);
array[DAY, SHIFT] of var 0..staff: under;
array[DAY, SHIFT] of var 0..staff: over;

constraint forall(e in STAFF, d in DAY)(if shift(e, d) in SHIFT then works[e, d] else not works[e, d] endif);
constraint forall(e in STAFF, d in 2..days)(not banned[shift(e, d - 1), shift(e, d)]);
constraint totals() /\ runs() /\ weekends();
constraint forall(d in DAY, s in SHIFT)(
  let { var int: n = sum(on[.., d, s]) } in
    if n < required[d, s] then under[d, s] = required[d, s] - n /\ over[d, s] = 0
    else under[d, s] = 0 /\ over[d, s] = n - required[d, s] endif);
solve minimize request_cost +
  sum(d in DAY, s in SHIFT)(shortage_cost[d, s] * under[d, s] + excess_cost[d, s] * over[d, s]);
