% The published integer program: 0/1 variables, weekend indicators, and pairs of deviations.
include "_data.mzn";

array[STAFF, DAY, SHIFT] of var 0..1: x;
array[STAFF, WEEK] of var 0..1: weekend;
array[DAY, SHIFT] of var 0..staff: under;
array[DAY, SHIFT] of var 0..staff: over;
function var int: worked(int: e, set of int: span) = sum(d in span, s in SHIFT)(x[e, d, s]);

constraint forall(e in STAFF, d in DAY)(worked(e, {d}) <= 1);
constraint forall(i in index_set_1of2(days_off), s in SHIFT)(x[days_off[i, 1], days_off[i, 2], s] = 0);
constraint forall(e in STAFF, d in 1..days - 1, a in SHIFT)(
  x[e, d, a] + sum(b in SHIFT where cannot_follow[a, b])(x[e, d + 1, b]) <= 1);
constraint forall(e in STAFF, s in SHIFT)(sum(x[e, .., s]) <= max_shifts[e, s]);
constraint forall(e in STAFF)(
  sum(d in DAY, s in SHIFT)(minutes[s] * x[e, d, s]) >= min_minutes[e] /\
  sum(d in DAY, s in SHIFT)(minutes[s] * x[e, d, s]) <= max_minutes[e]);
constraint forall(e in STAFF, d in 1..days - max_run[e])(worked(e, d..d + max_run[e]) <= max_run[e]);
constraint forall(e in STAFF, n in 1..min_run[e] - 1, d in 1..days - n - 1)(
  worked(e, {d}) + n - worked(e, d + 1..d + n) + worked(e, {d + n + 1}) > 0);
constraint forall(e in STAFF, n in 1..min_rest[e] - 1, d in 1..days - n - 1)(
  1 - worked(e, {d}) + worked(e, d + 1..d + n) + 1 - worked(e, {d + n + 1}) > 0);
constraint forall(e in STAFF, w in WEEK)(
  weekend[e, w] <= worked(e, 7 * w - 1..7 * w) /\ worked(e, 7 * w - 1..7 * w) <= 2 * weekend[e, w]);
constraint forall(e in STAFF)(sum(weekend[e, ..]) <= max_weekends[e]);
constraint forall(d in DAY, s in SHIFT)(sum(x[.., d, s]) + under[d, s] - over[d, s] = required[d, s]);

solve minimize
  sum(d in DAY, s in SHIFT)(shortage_cost[d, s] * under[d, s] + excess_cost[d, s] * over[d, s]) +
  sum(i in index_set_1of2(wanted))(wanted[i, 4] * (1 - x[wanted[i, 1], wanted[i, 2], wanted[i, 3]])) +
  sum(i in index_set_1of2(unwanted))(unwanted[i, 4] * x[unwanted[i, 1], unwanted[i, 2], unwanted[i, 3]]);
