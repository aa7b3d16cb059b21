include "fzn_backend_branches.mzn";

predicate fzn_if_then_else_int(array[int] of var bool: c, array[int] of int: x, var int: y) =
  let { array[int] of int: values = array1d(x) } in
    if length(c) = 2 then
      let { var int: value = values[2] + (values[1] - values[2]) * array1d(c)[1] } in
        int_eq(y, value)
    else
      y = fzn_backend_branches(array1d(c), values, 1)
    endif;
