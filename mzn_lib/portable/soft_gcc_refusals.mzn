% Quotas and costs must be fixed. Without these overloads, MiniZinc says so with a page of types.

test soft_not_fixed(string: name) =
  assert(
    false,
    name ++ ": the bounds and costs must be fixed, and one is a variable. For a variable quota, " ++
    "write its penalty out: max(0, low - count(x, v)) + max(0, count(x, v) - high)"
  );

predicate soft_gcc(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of var int: lbound, array[$U] of var int: ubound, var int: z
) = soft_not_fixed("soft_gcc");

predicate soft_gcc_var(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of var int: lbound, array[$U] of var int: ubound, var int: z
) = soft_not_fixed("soft_gcc_var");

predicate soft_gcc_weighted(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of var int: lbound, array[$U] of var int: ubound,
  array[$S] of var int: shortage_cost, array[$T] of var int: excess_cost, var int: z
) = soft_not_fixed("soft_gcc_weighted");

predicate soft_at_least(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$L] of var int: lbound, var int: z
) = soft_not_fixed("soft_at_least");

predicate soft_at_most(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$U] of var int: ubound, var int: z
) = soft_not_fixed("soft_at_most");

function var int: soft_gcc_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of var int: lbound, array[$U] of var int: ubound
) = soft_not_fixed("soft_gcc_violation");

function var int: soft_gcc_var_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of var int: lbound, array[$U] of var int: ubound
) = soft_not_fixed("soft_gcc_var_violation");

function var int: soft_gcc_weighted_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of var int: lbound, array[$U] of var int: ubound,
  array[$S] of var int: shortage_cost, array[$T] of var int: excess_cost
) = soft_not_fixed("soft_gcc_weighted_violation");

function var int: soft_at_least_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$L] of var int: lbound
) = soft_not_fixed("soft_at_least_violation");

function var int: soft_at_most_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$U] of var int: ubound
) = soft_not_fixed("soft_at_most_violation");

predicate soft_sliding_count(
  array[$X] of var opt $$V: x, set of $$E: values, int: window,
  var int: lbound, var int: ubound, var int: z
) = soft_not_fixed("soft_sliding_count");

function var int: soft_sliding_count_violation(
  array[$X] of var opt $$V: x, set of $$E: values, int: window, var int: lbound, var int: ubound
) = soft_not_fixed("soft_sliding_count_violation");
