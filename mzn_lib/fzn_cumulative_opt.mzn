include "fzn_cumulative.mzn";

% An absent task needs nothing. The standard decomposition has a term for each task at each moment.
predicate fzn_cumulative_opt(
  array[int] of var opt int: start, array[int] of var int: duration,
  array[int] of var int: resource, var int: capacity
) = fzn_cumulative(
  [if ub(bool2int(occurs(each))) = 0 then 0 else deopt(each) endif | each in start],
  array1d(duration),
  [resource[task] * occurs(start[task]) | task in index_set(start)],
  capacity
);
