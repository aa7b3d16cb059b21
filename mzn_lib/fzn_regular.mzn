% FlatZinc arrays have one dimension, so the transitions are given state by state.
predicate fzn_backend_regular(
  array[int] of var int: xs, int: Q, int: S, array[int] of int: flat_transitions,
  int: q0, set of int: F
);

predicate fzn_regular(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  if length(xs) = 0 then q0 in F else fzn_backend_regular(xs, Q, S, array1d(d), q0, F) endif;
