% The soft cardinality constraints for a solver that lacks them. Only sums, minima and maxima are
% used, so this needs nothing from the solver's own library, and its size does not grow with the
% width of the domains.

% How many of x take each value of cover.
function array[int] of var int: soft_counts(array[int] of var int: x, array[int] of int: cover) =
  let { array[int] of set of int: domains = [dom(item) | item in x] } in
    [soft_count([x[i] | i in index_set(x) where value in domains[i]], value) | value in cover];

function var int: soft_count(array[int] of var int: candidates, int: value) =
  let { var 0..length(candidates): taken = sum(item in candidates)(item = value) } in taken;

% How many of x take some value of cover. This is often fixed long before any one count is.
function var int: soft_covered(
  array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts
) =
  let {
    set of int: values = array2set(cover);
    var 0..length(x): covered = sum(item in x)(dom(item) subset values \/ item in values);
    constraint sum(counts) = covered;
  } in covered;

% What each count lacks of its bound, and what it has beyond it.
function array[int] of var int: soft_below(
  array[int] of var int: counts, array[int] of int: bound
) =
  [bound[i] - min(counts[i], bound[i]) | i in index_set(counts)];

function array[int] of var int: soft_above(
  array[int] of var int: counts, array[int] of int: bound
) =
  [if bound[i] < ub(counts[i]) then max(counts[i], bound[i]) - bound[i] else 0 endif
  | i in index_set(counts)];

% The total shortage. The second equation is implied, and sees what the first cannot: a variable
% spent on a value that already has enough is missing somewhere else.
function var int: soft_shortage(
  array[int] of var int: counts, var int: covered, array[int] of int: lbound
) =
  let {
    var 0..sum(lbound): shortage = sum(soft_below(counts, lbound));
    constraint sum(lbound) > 0 ->
      shortage = sum(lbound) - covered + sum(soft_above(counts, lbound));
  } in shortage;

% The total excess. Likewise, a place left empty at one value puts a variable over at another.
function var int: soft_excess(
  array[int] of var int: counts, var int: covered, array[int] of int: ubound
) =
  let {
    array[int] of int: room = [min(ubound[i], ub(counts[i])) | i in index_set(counts)];
    var 0..ub(covered): excess = sum(soft_above(counts, room));
    constraint ub(excess) > 0 ->
      excess = covered - sum(room) + sum(soft_below(counts, room));
  } in excess;

% [shortage, excess]
function array[int] of var int: soft_sides(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound
) =
  let {
    array[int] of var int: counts = soft_counts(x, cover);
    var int: covered = soft_covered(x, cover, counts);
  } in [soft_shortage(counts, covered, lbound), soft_excess(counts, covered, ubound)];

% The cost of one side, which is at least its total at the lowest price that can be due.
function var int: soft_priced(
  array[int] of var int: amounts, var int: total, array[int] of int: price
) =
  let {
    array[int] of int: due = [price[i] | i in index_set(amounts) where ub(amounts[i]) > 0];
  } in
    if length(due) = 0 then
      0
    elseif min(due) = max(due) then
      min(due) * total
    else
      let {
        var int: cost = sum(i in index_set(amounts))(price[i] * amounts[i]);
        constraint cost >= min(due) * total;
      } in cost
    endif;

function var int: soft_cost(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost
) =
  let {
    array[int] of var int: counts = soft_counts(x, cover);
    var int: covered = soft_covered(x, cover, counts);
  } in
    soft_priced(soft_below(counts, lbound), soft_shortage(counts, covered, lbound), shortage_cost) +
    soft_priced(soft_above(counts, ubound), soft_excess(counts, covered, ubound), excess_cost);

predicate fzn_soft_gcc(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
) = sum(soft_sides(x, cover, lbound, ubound)) <= z;

predicate fzn_soft_gcc_exact(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
) = sum(soft_sides(x, cover, lbound, ubound)) = z;

predicate fzn_soft_gcc_var(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
) = forall(side in soft_sides(x, cover, lbound, ubound))(side <= z);

predicate fzn_soft_gcc_var_exact(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
) = max(soft_sides(x, cover, lbound, ubound)) = z;

predicate fzn_soft_gcc_weighted(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost, var int: z
) = soft_cost(x, cover, lbound, ubound, shortage_cost, excess_cost) <= z;

predicate fzn_soft_gcc_weighted_exact(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost, var int: z
) = soft_cost(x, cover, lbound, ubound, shortage_cost, excess_cost) = z;

predicate fzn_soft_all_different(array[int] of var int: x, var int: z) = soft_repeats(x) <= z;
