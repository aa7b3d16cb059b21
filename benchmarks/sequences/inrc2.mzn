% Nurse rostering of the second international competition (INRC-II), with all weeks solved at once.
% Data and weights: Ceschia, Dang, De Causmaecker, Haspeslagh and Schaerf (2015).
% Hard: skills, minimum cover, forbidden successions. Everything else is soft, run lengths included.
include "globals.mzn";
include "soft_gcc.mzn";

int: nurses; int: weeks; int: shifts; int: skills;
int: days = 7 * weeks;
set of int: NURSE = 1..nurses;
set of int: DAY = 1..days;                % day 1 is a Monday
set of int: SHIFT = 1..shifts;
set of int: DUTY = 1..shifts * skills;    % a shift, worked with a skill
int: OFF = 0;
array[0..shifts * skills] of int: shift_of = array1d(0..shifts * skills, [OFF] ++ [s | s in SHIFT, k in 1..skills]);

array[NURSE] of set of int: has_skill;
array[SHIFT] of set of int: not_after;    % shifts that may not come on the next day
array[SHIFT, 1..2] of int: shift_run;     % least, most
array[NURSE, 1..2] of int: work_run; array[NURSE, 1..2] of int: rest_run; array[NURSE, 1..2] of int: total;
array[NURSE] of int: max_weekends; array[NURSE] of bool: whole_weekends;
array[DAY, DUTY] of int: minimum; array[DAY, DUTY] of int: optimal;
array[int, 1..3] of int: unwanted;        % nurse, day, shift (0 for any)
array[NURSE] of int: last_shift;          % the history before day 1
array[NURSE] of int: past_shift_run; array[NURSE] of int: past_work_run; array[NURSE] of int: past_rest_run;

array[NURSE, DAY] of var OFF..shifts * skills: duty;
array[NURSE, DAY] of var OFF..shifts: shift = array2d(NURSE, DAY, [shift_of[x] | x in duty]);
array[NURSE, DAY] of var bool: works = array2d(NURSE, DAY, [s != OFF | s in shift]);

constraint forall(n in NURSE, d in DAY)(
  duty[n, d] in {OFF} union {(s - 1) * skills + k | s in SHIFT, k in has_skill[n]});
constraint forall(n in NURSE where last_shift[n] != OFF, b in not_after[last_shift[n]])(shift[n, 1] != b);
constraint forall(n in NURSE, d in 1..days - 1, a in SHIFT, b in not_after[a])(
  shift[n, d] != a \/ shift[n, d + 1] != b);
constraint forall(d in DAY)(
  global_cardinality_low_up(duty[.., d], [x | x in DUTY], minimum[d, ..], [nurses | x in DUTY]));

var int: understaffed = sum(d in DAY)(soft_at_least_violation(duty[.., d], [x | x in DUTY], optimal[d, ..]));
var int: off_contract = sum(n in NURSE)(
  soft_gcc_violation(shift[n, ..], [OFF], [max(0, days - total[n, 2])], [days - total[n, 1]]));

% The first run began `past` days ago, after a day on `other`. Its excess so far is not counted again.
function var int: runs(int: n, set of int: kind, int: other, int: past, array[int] of int: limit) =
  soft_run_lengths_violation(
    [other] ++ [min(kind) | d in 1..min(past, limit[2])] ++ shift[n, ..], kind, limit[1], limit[2]);

var int: run_cost = sum(n in NURSE)(
  30 * runs(n, SHIFT, OFF, past_work_run[n], work_run[n, ..]) +
  30 * runs(n, {OFF}, 1, past_rest_run[n], rest_run[n, ..]) +
  15 * sum(s in SHIFT)(runs(n, {s}, OFF, past_shift_run[n] * (last_shift[n] = s), shift_run[s, ..])));
var int: weekend_cost = 30 * sum(n in NURSE)(
  max(0, sum(w in 1..weeks)(works[n, 7 * w - 1] \/ works[n, 7 * w]) - max_weekends[n]) +
  sum(w in 1..weeks where whole_weekends[n])(works[n, 7 * w - 1] != works[n, 7 * w]));
var int: request_cost = 10 * sum(i in index_set_1of2(unwanted))(
  if unwanted[i, 3] = 0 then works[unwanted[i, 1], unwanted[i, 2]]
  else shift[unwanted[i, 1], unwanted[i, 2]] = unwanted[i, 3] endif);

solve minimize 30 * understaffed + 20 * off_contract + run_cost + weekend_cost + request_cost;
