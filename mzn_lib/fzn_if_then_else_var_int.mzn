include "fzn_backend_branches.mzn";

predicate fzn_if_then_else_var_int(array[int] of var bool: c, array[int] of var int: x, var int: y) =
  y = fzn_backend_branches(array1d(c), array1d(x), 1);
