% Soft cardinality constraints: quotas on how often each value of cover is taken, which may be
% missed at a price. With c(v) the number of x that take v,
%
%   shortage = sum over cover of max(0, lbound(v) - c(v))
%   excess   = sum over cover of max(0, c(v) - ubound(v))
%
% A value outside cover is free, and an absent variable takes no value. The arrays may have any
% index sets and dimensions; bounds and costs are paired with cover by position.
%
% x and cover do not share one type variable, because that crashes MiniZinc 2.6.

include "soft_gcc_arguments.mzn";
include "soft_gcc_refusals.mzn";
include "soft_gcc_fixed.mzn";
include "soft_gcc_violation.mzn";
include "soft_sequences.mzn";

/** The shortage plus the excess is at most \a z. */
predicate soft_gcc(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound, var int: z
) =
  assert_soft_quotas("soft_gcc", array1d(cover), array1d(lbound), array1d(ubound)) /\
  fzn_soft_gcc(
    soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), array1d(ubound), z
  );

/** Neither the shortage nor the excess is more than \a z. */
predicate soft_gcc_var(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound, var int: z
) =
  assert_soft_quotas("soft_gcc_var", array1d(cover), array1d(lbound), array1d(ubound)) /\
  fzn_soft_gcc_var(
    soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), array1d(ubound), z
  );

/** Each value's shortage and excess, times its own two costs, add up to at most \a z. */
predicate soft_gcc_weighted(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound,
  array[$S] of int: shortage_cost, array[$T] of int: excess_cost, var int: z
) =
  assert_soft_quotas("soft_gcc_weighted", array1d(cover), array1d(lbound), array1d(ubound)) /\
  assert_soft_costs(
    "soft_gcc_weighted", array1d(cover), array1d(shortage_cost), array1d(excess_cost)
  ) /\
  fzn_soft_gcc_weighted(
    soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), array1d(ubound),
    array1d(shortage_cost), array1d(excess_cost), z
  );

/** The shortage is at most \a z. */
predicate soft_at_least(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$L] of int: lbound, var int: z
) =
  let { array[int] of int: never_exceeded = [max(least, length(x)) | least in lbound] } in
    assert_soft_quotas("soft_at_least", array1d(cover), array1d(lbound), never_exceeded) /\
    fzn_soft_gcc(
      soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), never_exceeded, z
    );

/** The excess is at most \a z. */
predicate soft_at_most(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$U] of int: ubound, var int: z
) =
  let { array[int] of int: never_missed = [0 | value in cover] } in
    assert_soft_quotas("soft_at_most", array1d(cover), never_missed, array1d(ubound)) /\
    fzn_soft_gcc(
      soft_values(array1d(x), array1d(cover)), array1d(cover), never_missed, array1d(ubound), z
    );

/** At most \a z of \a x repeat a value that an earlier one takes. */
predicate soft_all_different(array[$X] of var opt $$V: x, var int: z) =
  fzn_soft_all_different(soft_values_apart(array1d(x)), z);

/** The shortage plus the excess. */
function var int: soft_gcc_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound
) =
  let {
    constraint assert_soft_quotas(
      "soft_gcc_violation", array1d(cover), array1d(lbound), array1d(ubound)
    );
  } in
    soft_sum_violation(
      soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), array1d(ubound)
    );

/** The larger of the shortage and the excess. */
function var int: soft_gcc_var_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound
) =
  let {
    constraint assert_soft_quotas(
      "soft_gcc_var_violation", array1d(cover), array1d(lbound), array1d(ubound)
    );
  } in
    soft_max_violation(
      soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), array1d(ubound)
    );

/** The sum of each value's shortage and excess, times its own two costs. */
function var int: soft_gcc_weighted_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound,
  array[$S] of int: shortage_cost, array[$T] of int: excess_cost
) =
  let {
    string: name = "soft_gcc_weighted_violation";
    constraint assert_soft_quotas(name, array1d(cover), array1d(lbound), array1d(ubound));
    constraint assert_soft_costs(
      name, array1d(cover), array1d(shortage_cost), array1d(excess_cost)
    );
  } in
    soft_weighted_violation(
      soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), array1d(ubound),
      array1d(shortage_cost), array1d(excess_cost)
    );

/** The shortage. */
function var int: soft_at_least_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$L] of int: lbound
) =
  let {
    array[int] of int: never_exceeded = [max(least, length(x)) | least in lbound];
    constraint assert_soft_quotas(
      "soft_at_least_violation", array1d(cover), array1d(lbound), never_exceeded
    );
  } in
    soft_sum_violation(
      soft_values(array1d(x), array1d(cover)), array1d(cover), array1d(lbound), never_exceeded
    );

/** The excess. */
function var int: soft_at_most_violation(
  array[$X] of var opt $$V: x, array[$C] of $$E: cover, array[$U] of int: ubound
) =
  let {
    array[int] of int: never_missed = [0 | value in cover];
    constraint assert_soft_quotas(
      "soft_at_most_violation", array1d(cover), never_missed, array1d(ubound)
    );
  } in
    soft_sum_violation(
      soft_values(array1d(x), array1d(cover)), array1d(cover), never_missed, array1d(ubound)
    );

/** How many of \a x repeat a value that an earlier one takes. */
function var int: soft_all_different_violation(array[$X] of var opt $$V: x) =
  soft_repeats(soft_values_apart(array1d(x)));
