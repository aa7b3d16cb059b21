% By how much a comparison is broken. The workbench reads only the text of a model and knows no
% types, so overloads tell integers and enums from the rest.

array[int] of var int: fzn_backend_no_rules = [];

function var int: fzn_backend_unless(var bool: holds) = 1 - bool2int(holds);
function var int: fzn_backend_above(var int: a, var int: b) = max(0, a - b);

function string: fzn_backend_type($$E: a) = if 0 in enum_of(a) then "int" else "enum" endif;
function string: fzn_backend_type(var $$E: a) = if 0 in enum_of(a) then "int" else "enum" endif;
function string: fzn_backend_type(bool: a) = "bool";
function string: fzn_backend_type(var bool: a) = "bool";
function string: fzn_backend_type(any $T: a) = "other";
function string: fzn_backend_type(array[$X] of any $T: a) = "other";

% Whether a comparison of these types is broken by a distance, and not just by 1.
test fzn_backend_has_distance(bool: is_order, string: a, string: b) =
  a != "other" /\ b != "other" /\ (a != "bool" \/ b != "bool") /\
  (is_order \/ (a != "enum" /\ b != "enum"));

% The branch that a type does not take is still type-checked, so every type needs an overload.
function int: fzn_backend_int($$E: a) = a;
function var int: fzn_backend_int(var $$E: a) = a;
function int: fzn_backend_int(bool: a) = bool2int(a);
function var int: fzn_backend_int(var bool: a) = bool2int(a);
function var int: fzn_backend_int(any $T: a) = abort("not an integer");
function var int: fzn_backend_int(array[$X] of any $T: a) = abort("not an integer");
