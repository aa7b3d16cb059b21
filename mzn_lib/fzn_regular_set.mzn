include "fzn_regular.mzn";

% The solver's letters count from 1.
predicate fzn_regular_set(
  array[int] of var int: x, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  if length(x) = 0 then
    q0 in F
  else
    fzn_backend_regular([letter + 1 - min(S) | letter in x], Q, card(S), array1d(d), q0, F)
  endif;
