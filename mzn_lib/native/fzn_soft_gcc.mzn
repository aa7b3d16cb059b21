% The soft cardinality constraints that the solver propagates itself. In each the violation is at
% most z, and in the _exact forms it is z. ../portable/fzn_soft_gcc.mzn decomposes them.

predicate fzn_soft_gcc(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
);

predicate fzn_soft_gcc_exact(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
);

predicate fzn_soft_gcc_var(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
);

predicate fzn_soft_gcc_var_exact(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound, var int: z
);

predicate fzn_soft_gcc_weighted(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost, var int: z
);

predicate fzn_soft_gcc_weighted_exact(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound,
  array[int] of int: shortage_cost, array[int] of int: excess_cost, var int: z
);

predicate fzn_soft_all_different(array[int] of var int: x, var int: z);
