% A 0/1 variable for the day off too, indicators that are only pushed up, and a bounded total.
include "_rules.mzn";

array[SHIFT, DAY, STAFF] of var 0..1: x :: add_to_output;
array[DAY, STAFF] of var 0..1: off :: add_to_output;
array[STAFF, WEEK] of var bool: weekend;
array[index_set_1of2(wanted)] of var 0..1: denied;
array[DAY, SHIFT] of var 0..staff: present;
array[DAY, SHIFT] of var 0..staff: under;
array[DAY, SHIFT] of var 0..staff: over;
var 0..10000000: total;
on = array3d(STAFF, DAY, SHIFT, [x[s, d, e] = 1 | e in STAFF, d in DAY, s in SHIFT]);
works = array2d(STAFF, DAY, [off[d, e] = 0 | e in STAFF, d in DAY]);

constraint forall(e in STAFF, d in DAY)(off[d, e] + sum(x[.., d, e]) = 1);
constraint successions() /\ totals() /\ runs();
constraint forall(e in STAFF, w in WEEK, d in 7 * w - 1..7 * w)(works[e, d] -> weekend[e, w]);
constraint forall(e in STAFF)(sum(weekend[e, ..]) <= max_weekends[e]);
constraint forall(i in index_set(denied))(x[wanted[i, 3], wanted[i, 2], wanted[i, 1]] + denied[i] >= 1);
constraint forall(d in DAY, s in SHIFT)(
  present[d, s] = sum(x[s, d, ..]) /\ present[d, s] - required[d, s] = over[d, s] - under[d, s]);
constraint total >=
  sum(d in DAY, s in SHIFT)(shortage_cost[d, s] * under[d, s] + excess_cost[d, s] * over[d, s]) +
  sum(i in index_set(denied))(wanted[i, 4] * denied[i]) +
  sum(i in index_set_1of2(unwanted))(unwanted[i, 4] * on[unwanted[i, 1], unwanted[i, 2], unwanted[i, 3]]);
solve minimize total;
