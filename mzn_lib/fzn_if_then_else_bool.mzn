include "fzn_backend_branches.mzn";

predicate fzn_if_then_else_bool(array[int] of var bool: c, array[int] of bool: x, var bool: y) =
  let { var bool: holds = fzn_backend_holds_from(array1d(c), array1d(x), 1) } in bool_eq(y, holds);
