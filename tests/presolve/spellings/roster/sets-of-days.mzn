% For each employee and shift, the set of days.
include "_rules.mzn";

array[STAFF, SHIFT] of var set of DAY: duty;
on = array3d(STAFF, DAY, SHIFT, [d in duty[e, s] | e in STAFF, d in DAY, s in SHIFT]);
works = array2d(STAFF, DAY, [d in array_union(duty[e, ..]) | e in STAFF, d in DAY]);

constraint forall(e in STAFF)(all_disjoint(duty[e, ..]));
constraint forall(e in STAFF, s in SHIFT)(card(duty[e, s]) <= max_shifts[e, s]);
constraint forall(e in STAFF)(sum(s in SHIFT)(minutes[s] * card(duty[e, s])) in min_minutes[e]..max_minutes[e]);
constraint successions() /\ runs() /\ weekends();
solve minimize cover_cost() + request_cost;
