include "fzn_regular.mzn";

% The solver's letters count from 1.
predicate fzn_regular_set(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  if length(xs) = 0 then
    q0 in F
  else
    fzn_backend_regular([x + 1 - min(S) | x in xs], Q, card(S), array1d(d), q0, F)
  endif;

% Its older name. Without a body here, MiniZinc 2.10 takes it for a builtin and rejects every model.
predicate fzn_regular(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) = fzn_regular_set(xs, Q, S, d, q0, F);
