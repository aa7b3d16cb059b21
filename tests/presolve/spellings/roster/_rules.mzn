% Rules and costs for the spellings that differ elsewhere. `on` and `works` say who works when.
include "_data.mzn";

array[STAFF, DAY, SHIFT] of var bool: on;
array[STAFF, DAY] of var bool: works;

predicate successions() = forall(e in STAFF, d in 1..days - 1, a, b in SHIFT where cannot_follow[a, b])(
  on[e, d, a] -> not on[e, d + 1, b]);

predicate totals() =
  forall(e in STAFF, s in SHIFT)(sum(on[e, .., s]) <= max_shifts[e, s]) /\
  forall(e in STAFF)(sum(d in DAY, s in SHIFT)(minutes[s] * on[e, d, s]) in min_minutes[e]..max_minutes[e]);

% A run of work or rest that touches either end of the horizon may be short.
predicate runs() = forall(e in STAFF)(
  forall(d in 1..days - max_run[e])(not forall(k in 0..max_run[e])(works[e, d + k])) /\
  forall(d in 2..days)(
    (works[e, d] /\ not works[e, d - 1] -> forall(k in d..min(days, d + min_run[e] - 1))(works[e, k])) /\
    (works[e, d - 1] /\ not works[e, d] -> not exists(k in d..min(days, d + min_rest[e] - 1))(works[e, k]))));

predicate weekends() = forall(e in STAFF)(
  count(w in WEEK)(exists(d in 7 * w - 1..7 * w)(works[e, d])) <= max_weekends[e]);

constraint forall(i in index_set_1of2(days_off))(not works[days_off[i, 1], days_off[i, 2]]);

function var int: cover_cost() = sum(d in DAY, s in SHIFT)(
  shortage_cost[d, s] * max(0, required[d, s] - sum(on[.., d, s])) +
  excess_cost[d, s] * max(0, sum(on[.., d, s]) - required[d, s]));

var int: request_cost =
  sum(i in index_set_1of2(wanted))(wanted[i, 4] * (not on[wanted[i, 1], wanted[i, 2], wanted[i, 3]])) +
  sum(i in index_set_1of2(unwanted))(unwanted[i, 4] * on[unwanted[i, 1], unwanted[i, 2], unwanted[i, 3]]);
