% By how much `global_cardinality` and `all_different` are broken: as their soft forms are.

include "soft_gcc.mzn";

function var int: fzn_backend_missed(array[int] of var int: counts, array[int] of int: lbound,
  array[int] of int: ubound
) = sum(i in index_set(counts))(max(0, lbound[i] - counts[i]) + max(0, counts[i] - ubound[i]));

% The hard constraint allows a repeated value and limits that no count meets. The soft one does not.
function var int: fzn_backend_quotas(array[int] of var opt $$V: x, array[int] of $$E: cover,
  array[int] of int: lbound, array[int] of int: ubound
) =
  let { array[int] of int: least = [max(0, each) | each in lbound] } in
    if
      card(array2set(cover)) = length(cover) /\ forall(i in index_set(cover))(least[i] <= ubound[i])
    then soft_gcc_violation(x, cover, least, ubound)
    else fzn_backend_missed([sum(each in x)(each = value) | value in cover], lbound, ubound)
    endif;

function var int: fzn_backend_quotas(array[int] of var set of int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound
) = fzn_backend_missed([sum(each in x)(value in each) | value in cover], lbound, ubound);

% In the closed form, each value outside the cover has a quota of 0.
function var int: fzn_backend_outside(array[int] of var opt $$V: x, array[int] of $$E: cover) =
  sum(each in x)(occurs(each) /\ not (deopt(each) in array2set(cover)));
function var int: fzn_backend_outside(array[int] of var set of int: x, array[int] of int: cover) =
  sum(each in x)(card(each diff array2set(cover)));

function var int: fzn_backend_repeats(array[int] of var opt $$V: x) =
  soft_all_different_violation(x);
function var int: fzn_backend_repeats(array[int] of var set of int: x) =
  sum(i in 2..length(x))(exists(j in 1..i - 1)(x[j] = x[i]));
