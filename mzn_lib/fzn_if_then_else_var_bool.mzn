include "fzn_backend_branches.mzn";

predicate fzn_if_then_else_var_bool(array[int] of var bool: c, array[int] of var bool: x, var bool: y) =
  fzn_backend_bool_branches(array1d(c), array1d(x), y);
