% Calls that carry the model's names through the compiler. They are read from the FlatZinc, and
% taken out of it before it is solved.

predicate fzn_backend_name(string: description, array[int] of var int: entries);

% The description is a JSON object. A parameter needs no name: no quota is about it.
predicate fzn_backend_mark(string: description, array[int] of opt int: entries) = true;
predicate fzn_backend_mark(string: description, array[int] of int: entries) = true;
predicate fzn_backend_mark(string: description, array[int] of var int: entries) =
  fzn_backend_name(description, entries);
predicate fzn_backend_mark(string: description, array[int] of var opt int: entries) =
  fzn_backend_name(description, [deopt(entry) | entry in entries]);
