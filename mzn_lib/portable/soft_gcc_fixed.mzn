% The interface again for fixed arguments, as output items and solution checkers call it.
% These are the definitions, and they involve no solver.

include "soft_gcc_arguments.mzn";

function array[int] of int: soft_present(array[int] of opt int: x) =
  [deopt(item) | item in x where occurs(item)];

% The weighted violation, once the arguments of the constraint called name have been checked.
function int: soft_fixed_cost(
  string: name, array[int] of opt int: x, array[int] of $$E: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost
) =
  if
    assert_soft_quotas(name, cover, lbound, ubound) /\
    assert_soft_costs(name, cover, shortage_cost, excess_cost)
  then
    let { array[int] of int: present = soft_present(x) } in
      sum(i in index_set(cover))(
        let { int: taken = length([1 | value in present where value = cover[i]]) } in
          shortage_cost[i] * max(0, lbound[i] - taken) + excess_cost[i] * max(0, taken - ubound[i])
      )
  else
    0
  endif;

% The same, with one price for every shortage and one for every excess.
function int: soft_fixed_flat_cost(
  string: name, array[int] of opt int: x, array[int] of $$E: cover,
  array[int] of int: lbound, array[int] of int: ubound, int: shortage_cost, int: excess_cost
) =
  soft_fixed_cost(
    name, x, cover, lbound, ubound, [shortage_cost | value in cover], [excess_cost | value in cover]
  );

function int: soft_fixed_larger_side(
  string: name, array[int] of opt int: x, array[int] of $$E: cover,
  array[int] of int: lbound, array[int] of int: ubound
) =
  max(
    soft_fixed_flat_cost(name, x, cover, lbound, ubound, 1, 0),
    soft_fixed_flat_cost(name, x, cover, lbound, ubound, 0, 1)
  );

test soft_gcc(
  array[$X] of opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound, int: z
) =
  soft_fixed_flat_cost(
    "soft_gcc", array1d(x), array1d(cover), array1d(lbound), array1d(ubound), 1, 1
  ) <= z;

test soft_gcc_var(
  array[$X] of opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound, int: z
) =
  soft_fixed_larger_side(
    "soft_gcc_var", array1d(x), array1d(cover), array1d(lbound), array1d(ubound)
  ) <= z;

test soft_gcc_weighted(
  array[$X] of opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound,
  array[$S] of int: shortage_cost, array[$T] of int: excess_cost, int: z
) =
  soft_fixed_cost(
    "soft_gcc_weighted", array1d(x), array1d(cover), array1d(lbound), array1d(ubound),
    array1d(shortage_cost), array1d(excess_cost)
  ) <= z;

test soft_at_least(
  array[$X] of opt $$V: x, array[$C] of $$E: cover, array[$L] of int: lbound, int: z
) =
  soft_fixed_flat_cost(
    "soft_at_least", array1d(x), array1d(cover), array1d(lbound), array1d(lbound), 1, 0
  ) <= z;

test soft_at_most(
  array[$X] of opt $$V: x, array[$C] of $$E: cover, array[$U] of int: ubound, int: z
) =
  soft_fixed_flat_cost(
    "soft_at_most", array1d(x), array1d(cover), [0 | value in cover], array1d(ubound), 0, 1
  ) <= z;

test soft_all_different(array[$X] of opt $$V: x, int: z) =
  soft_all_different_violation(x) <= z;

function int: soft_gcc_violation(
  array[$X] of opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound
) =
  soft_fixed_flat_cost(
    "soft_gcc_violation", array1d(x), array1d(cover), array1d(lbound), array1d(ubound), 1, 1
  );

function int: soft_gcc_var_violation(
  array[$X] of opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound
) =
  soft_fixed_larger_side(
    "soft_gcc_var_violation", array1d(x), array1d(cover), array1d(lbound), array1d(ubound)
  );

function int: soft_gcc_weighted_violation(
  array[$X] of opt $$V: x, array[$C] of $$E: cover,
  array[$L] of int: lbound, array[$U] of int: ubound,
  array[$S] of int: shortage_cost, array[$T] of int: excess_cost
) =
  soft_fixed_cost(
    "soft_gcc_weighted_violation", array1d(x), array1d(cover), array1d(lbound), array1d(ubound),
    array1d(shortage_cost), array1d(excess_cost)
  );

function int: soft_at_least_violation(
  array[$X] of opt $$V: x, array[$C] of $$E: cover, array[$L] of int: lbound
) =
  soft_fixed_flat_cost(
    "soft_at_least_violation", array1d(x), array1d(cover), array1d(lbound), array1d(lbound), 1, 0
  );

function int: soft_at_most_violation(
  array[$X] of opt $$V: x, array[$C] of $$E: cover, array[$U] of int: ubound
) =
  soft_fixed_flat_cost(
    "soft_at_most_violation", array1d(x), array1d(cover), [0 | value in cover], array1d(ubound),
    0, 1
  );

function int: soft_all_different_violation(array[$X] of opt $$V: x) =
  let { array[int] of int: present = soft_present(array1d(x)) } in
    length(present) - card(array2set(present));
