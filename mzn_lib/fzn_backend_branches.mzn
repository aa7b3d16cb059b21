% The value of an if-then-else from its branch i on. The last condition is always true.
%
% The standard library ties the result to each branch by an implication. A lookup defines it, so
% that it follows from the decisions, and keeps within the bounds of the branches that are left.

function var int: fzn_backend_branches(
  array[int] of var bool: c, array[int] of var int: x, int: i
) :: promise_total =
  if i = length(c) then x[i] else [fzn_backend_branches(c, x, i + 1), x[i]][1 + c[i]] endif;

function var float: fzn_backend_branches(
  array[int] of var bool: c, array[int] of var float: x, int: i
) :: promise_total =
  if i = length(c) then x[i] else [fzn_backend_branches(c, x, i + 1), x[i]][1 + c[i]] endif;

predicate fzn_backend_holds_from(array[int] of var bool: c, array[int] of var bool: x, int: i) =
  if i = length(c) then
    x[i]
  else
    (c[i] -> x[i]) /\ (c[i] \/ fzn_backend_holds_from(c, x, i + 1))
  endif;

% An if-then-else that must hold needs no Boolean for its value: each branch is one clause.
predicate fzn_backend_bool_branches(
  array[int] of var bool: c, array[int] of var bool: x, var bool: y
) =
  if (if is_fixed(y) then fix(y) else false endif) then
    forall(i in index_set(c))(clause([c[j] | j in 1..i - 1] ++ [x[i]], [c[i]]))
  else
    let { var bool: holds = fzn_backend_holds_from(c, x, 1) } in bool_eq(y, holds)
  endif;
