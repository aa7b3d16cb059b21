% Soft rules on a sequence x, which is read in order, whatever its index sets. They only ask
% whether each of x is in a set of values, which an absent variable is not.
%
% Every solver gets the same sums over short windows of neighbours. Each term is a function of x,
% so the violation is exact, and the rules can be reified.

include "soft_gcc_arguments.mzn";

/** The violation of all windows, as soft_sliding_count_violation defines it, is at most \a z. */
predicate soft_sliding_count(
  array[$X] of var opt $$V: x, set of $$E: values, int: window, int: lbound, int: ubound, var int: z
) =
  assert_soft_window("soft_sliding_count", window, lbound, ubound) /\
  soft_window_cost(soft_members(array1d(x), values), window, lbound, ubound) <= z;

/** The violation of all runs, as soft_run_lengths_violation defines it, is at most \a z. */
predicate soft_run_lengths(
  array[$X] of var opt $$V: x, set of $$E: values, int: shortest, int: longest, var int: z
) =
  assert_soft_range("soft_run_lengths", "shortest", shortest, "longest", longest) /\
  soft_run_cost(soft_members(array1d(x), values), shortest, longest) <= z;

/** By how much the number of \a x in \a values lies outside \a lbound..\a ubound, summed over each
  \a window of neighbours. */
function var int: soft_sliding_count_violation(
  array[$X] of var opt $$V: x, set of $$E: values, int: window, int: lbound, int: ubound
) =
  let {
    constraint assert_soft_window("soft_sliding_count_violation", window, lbound, ubound);
  } in soft_window_cost(soft_members(array1d(x), values), window, lbound, ubound);

/** By how much the length of each run of \a x in \a values lies outside \a shortest..\a longest.
  A run at either end of \a x may go on, so it is never too short. */
function var int: soft_run_lengths_violation(
  array[$X] of var opt $$V: x, set of $$E: values, int: shortest, int: longest
) =
  let {
    constraint assert_soft_range(
      "soft_run_lengths_violation", "shortest", shortest, "longest", longest
    );
  } in soft_run_cost(soft_members(array1d(x), values), shortest, longest);

function array[int] of var bool: soft_members(array[int] of var int: x, set of int: values) =
  [soft_member(item, values) | item in x];

function array[int] of var bool: soft_members(array[int] of var opt int: x, set of int: values) =
  [occurs(item) /\ soft_member(deopt(item), values) | item in x];

% A model is likely to have the Boolean for x = v already.
predicate soft_member(var int: x, set of int: values) =
  if values != {} /\ min(values) = max(values) then x = min(values) else x in values endif;

function var int: soft_window_cost(
  array[int] of var bool: on, int: window, int: lbound, int: ubound
) :: promise_total =
  sum(first in 1..length(on) - window + 1)(
    let { var int: taken = sum(i in first..first + window - 1)(on[i]) } in
      if lbound > 0 then max(0, lbound - taken) else 0 endif +
      if ubound < window then max(0, taken - ubound) else 0 endif
  );

% A run is too long by one for each window of longest + 1 that it fills.
function var int: soft_run_cost(
  array[int] of var bool: on, int: shortest, int: longest
) :: promise_total =
  sum(first in 1..length(on) - longest)(forall(i in first..first + longest)(on[i])) +
  sum(first in 2..length(on) - 1)(soft_run_shortage(on, first, shortest));

% Of the run that starts at first, if one does.
function var int: soft_run_shortage(
  array[int] of var bool: on, int: first, int: shortest
) :: promise_total =
  let { set of int: too_short = 1..min(shortest - 1, length(on) - first) } in
    if card(too_short) <= 8 then
      sum(n in too_short)(
        (shortest - n) *
        (not on[first - 1] /\ forall(i in first..first + n - 1)(on[i]) /\ not on[first + n])
      )
    else
      % Spelling out each length would take quadratic space. The first gap ends the run.
      max(n in too_short)((shortest - n) * (not on[first - 1] /\ on[first] /\ not on[first + n]))
    endif;

% --- The same for fixed arguments, as output items and solution checkers call it.

test soft_sliding_count(
  array[$X] of opt $$V: x, set of $$E: values, int: window, int: lbound, int: ubound, int: z
) =
  assert_soft_window("soft_sliding_count", window, lbound, ubound) /\
  soft_sliding_count_violation(x, values, window, lbound, ubound) <= z;

test soft_run_lengths(
  array[$X] of opt $$V: x, set of $$E: values, int: shortest, int: longest, int: z
) =
  assert_soft_range("soft_run_lengths", "shortest", shortest, "longest", longest) /\
  soft_run_lengths_violation(x, values, shortest, longest) <= z;

function int: soft_sliding_count_violation(
  array[$X] of opt $$V: x, set of $$E: values, int: window, int: lbound, int: ubound
) =
  let {
    constraint assert_soft_window("soft_sliding_count_violation", window, lbound, ubound);
    array[int] of bool: on = soft_fixed_members(array1d(x), values);
  } in
    sum(first in 1..length(on) - window + 1)(
      let { int: taken = sum(i in first..first + window - 1)(on[i]) } in
        max(0, lbound - taken) + max(0, taken - ubound)
    );

function int: soft_run_lengths_violation(
  array[$X] of opt $$V: x, set of $$E: values, int: shortest, int: longest
) =
  let {
    constraint assert_soft_range(
      "soft_run_lengths_violation", "shortest", shortest, "longest", longest
    );
    array[int] of bool: on = soft_fixed_members(array1d(x), values);
    array[int] of int: gaps = [0] ++ [i | i in index_set(on) where not on[i]] ++ [length(on) + 1];
  } in
    sum(k in 2..length(gaps))(
      let {
        int: n = gaps[k] - gaps[k - 1] - 1;
        bool: is_closed = n > 0 /\ k > 2 /\ k < length(gaps);
      } in is_closed * max(0, shortest - n) + max(0, n - longest)
    );

function array[int] of bool: soft_fixed_members(array[int] of opt int: x, set of int: values) =
  [if occurs(item) then deopt(item) in values else false endif | item in x];
