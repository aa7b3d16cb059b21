% FlatZinc arrays start at 1, so the first index of each is given too.
predicate fzn_backend_inverse(
  array[int] of var int: f, int: f_first_index, array[int] of var int: g, int: g_first_index
);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) != length(invf) then
    false
  elseif length(f) = 0 then
    true
  else
    fzn_backend_inverse(f, min(index_set(f)), invf, min(index_set(invf)))
  endif;
