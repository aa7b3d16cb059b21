% Calls that carry the model's names through the compiler. They are read from the FlatZinc, and
% taken out of it before it is solved. The description is a JSON object.

predicate fzn_backend_name(string: description, array[int] of var int: entries);

% Goes by the declared type, so a variable that the data fixes is still a variable.
test fzn_backend_is_var(array[int] of opt int: entries) = false;
test fzn_backend_is_var(array[int] of var opt int: entries) = true;

function array[int] of var int: fzn_backend_deopt(array[int] of var opt int: entries) =
  [if ub(bool2int(occurs(entry))) = 0 then 0 else deopt(entry) endif | entry in entries];
