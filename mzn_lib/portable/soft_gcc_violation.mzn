% The violation as a variable, which also gives each fzn_ predicate its reified form.

function array[int] of int: soft_everywhere(array[int] of int: cover, int: amount) =
  [amount | value in cover];

% Bounds on the weighted violation, in time linear in the arguments. They are exact in the
% unweighted case when every variable has the same domain.
function set of int: soft_violation_range(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost
) =
  let {
    int: n = length(x);
    set of int: values = array_union([dom(item) | item in x]);
    bool: can_leave_cover = not (values subset array2set(cover));
    set of int: open = {i | i in index_set(cover) where cover[i] in values};
    int: unavoidable = sum(i in index_set(cover) diff open)(shortage_cost[i] * lbound[i]);
    int: too_few = sum(i in open)(lbound[i]) - n;
    int: too_many = if can_leave_cover then 0 else n - sum(i in open)(min(n, ubound[i])) endif;
    int: least =
      if too_few > 0 then too_few * min(i in open where lbound[i] > 0)(shortage_cost[i])
      elseif too_many > 0 then too_many * min(i in open)(excess_cost[i])
      else 0 endif;
    % The violation is convex in the counts, so it is worst when all of x take one value.
    int: most = sum(i in open)(shortage_cost[i] * lbound[i]) + max(
      if can_leave_cover \/ n = 0 then [0] else [] endif ++
      [excess_cost[i] * max(0, n - ubound[i]) - shortage_cost[i] * min(n, lbound[i]) | i in open]
    );
  } in unavoidable + least..unavoidable + most;

function var int: soft_weighted_violation(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost
) :: promise_total =
  let {
    var soft_violation_range(x, cover, lbound, ubound, shortage_cost, excess_cost): z;
    constraint fzn_soft_gcc_weighted_exact(x, cover, lbound, ubound, shortage_cost, excess_cost, z);
  } in z;

function var int: soft_sum_violation(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound
) :: promise_total =
  let {
    array[int] of int: ones = soft_everywhere(cover, 1);
    var soft_violation_range(x, cover, lbound, ubound, ones, ones): z;
    constraint fzn_soft_gcc_exact(x, cover, lbound, ubound, z);
  } in z;

function var int: soft_max_violation(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound
) :: promise_total =
  let {
    array[int] of int: ones = soft_everywhere(cover, 1);
    array[int] of int: zeros = soft_everywhere(cover, 0);
    set of int: shortage = soft_violation_range(x, cover, lbound, ubound, ones, zeros);
    set of int: excess = soft_violation_range(x, cover, lbound, ubound, zeros, ones);
    var max(min(shortage), min(excess))..max(max(shortage), max(excess)): z;
    constraint fzn_soft_gcc_var_exact(x, cover, lbound, ubound, z);
  } in z;

% How many of x repeat an earlier value: a quota of one on each value, or a comparison of each
% pair where the values are too many to list.
function var int: soft_repeats(array[int] of var int: x) :: promise_total =
  let { int: n = length(x) } in
    if
      forall(item in x)(has_bounds(item)) /\
      sum(item in x where has_bounds(item))(min(card(dom(item)), 4 * n * n + 1)) <= 4 * n * n
    then
      let { array[int] of int: values = set2array(array_union([dom(item) | item in x])) } in
        soft_sum_violation(x, values, soft_everywhere(values, 0), soft_everywhere(values, 1))
    else
      sum(i in 2..n)(exists(j in 1..i - 1)(x[j] = x[i]))
    endif;

% --- Reified forms.

predicate fzn_soft_gcc_reif(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z, var bool: b
) = (b <-> soft_sum_violation(x, cover, lbound, ubound) <= z);

predicate fzn_soft_gcc_var_reif(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z, var bool: b
) = (b <-> soft_max_violation(x, cover, lbound, ubound) <= z);

predicate fzn_soft_gcc_weighted_reif(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost, var int: z, var bool: b
) = (b <-> soft_weighted_violation(x, cover, lbound, ubound, shortage_cost, excess_cost) <= z);

predicate fzn_soft_all_different_reif(array[int] of var int: x, var int: z, var bool: b) =
  (b <-> soft_repeats(x) <= z);
