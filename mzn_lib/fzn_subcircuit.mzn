% FlatZinc arrays start at 1, so the number of the first node is given too.
predicate fzn_backend_subcircuit(array[int] of var int: xs, int: first_index);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else fzn_backend_subcircuit(xs, min(index_set(xs))) endif;
