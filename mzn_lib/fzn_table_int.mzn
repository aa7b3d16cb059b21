% FlatZinc arrays have one dimension, so the tuples are given end to end.
predicate fzn_backend_table(array[int] of var int: xs, array[int] of int: flat_rows);

predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
  if length(xs) = 0 then
    card(index_set_1of2(tuples)) > 0
  else
    fzn_backend_table(xs, array1d(tuples))
  endif;
