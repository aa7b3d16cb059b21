% Calls that carry the model's names through the compiler. They are read from the FlatZinc, and
% taken out of it before it is solved.

% --- Variables. The description is a JSON object.

predicate fzn_backend_mark_ints(string: description, array[int] of var int: entries);
predicate fzn_backend_mark_bools(string: description, array[int] of var bool: entries);

% Goes by the declared type, so a variable that the data fixes is still a variable.
test fzn_backend_is_var(array[int] of opt int: entries) = false;
test fzn_backend_is_var(array[int] of var opt int: entries) = true;
test fzn_backend_is_var(array[int] of opt bool: entries) = false;
test fzn_backend_is_var(array[int] of var opt bool: entries) = true;

function array[int] of var int: fzn_backend_deopt(array[int] of var opt int: entries) =
  [if ub(bool2int(occurs(entry))) = 0 then 0 else deopt(entry) endif | entry in entries];
function array[int] of var int: fzn_backend_occurs(array[int] of var opt int: entries) =
  [bool2int(occurs(entry)) | entry in entries];

% --- Terms of the objective. Each function gives back its last argument.

predicate fzn_backend_mark_term(string: tag, string: weight, var int: term);
predicate fzn_backend_mark_float_term(string: tag, string: weight, var float: term);

function var int: fzn_backend_term(string: tag, string: weight, var int: term) :: promise_total =
  let { constraint fzn_backend_mark_term(tag, weight, term) } in term;
function var opt int: fzn_backend_term(string: tag, string: weight, var opt int: term) =
  let { var int: or_zero = fzn_backend_term(tag, weight, sum([term])) } in term;
function var float: fzn_backend_term(string: tag, string: weight, var float: term)
:: promise_total =
  let { constraint fzn_backend_mark_float_term(tag, weight, term) } in term;

% --- Softened rules. Each violation is also a term, unless its weight is 0.

predicate fzn_backend_mark_violation(string: tag, var int: violation);

predicate fzn_backend_softened(array[int] of string: tags, string: weight, array[int] of var int: x) =
  forall(i in index_set(x))(
    fzn_backend_mark_violation(tags[i], x[i]) /\ fzn_backend_mark_term(tags[i], weight, x[i])
  );

% --- Rules. Most hold unless they are off. A global that the solver has is annotated instead.

predicate fzn_backend_mark_rule(string: tag, var bool: is_off);
annotation fzn_backend_part_of(string: tag);

function var bool: fzn_backend_is_off(string: tag) :: promise_total =
  let { var bool: is_off; constraint fzn_backend_mark_rule(tag, is_off) } in is_off;

% --- The arguments of an annotated global. Each integer or Boolean variable gets a stand-in.

predicate fzn_backend_mark_int_stand_in(string: tag, var int: stand_in, var int: x);
predicate fzn_backend_mark_bool_stand_in(string: tag, var bool: stand_in, var bool: x);

function var $$E: fzn_backend_stand_in(string: tag, var $$E: x) :: promise_total =
  if is_fixed(x) then x else
    let { var dom(x): own; constraint fzn_backend_mark_int_stand_in(tag, own, x) } in own
  endif;
function var bool: fzn_backend_stand_in(string: tag, var bool: x) :: promise_total =
  if is_fixed(x) then x else
    let { var bool: own; constraint fzn_backend_mark_bool_stand_in(tag, own, x) } in own
  endif;
function array[$X] of var $$E: fzn_backend_stand_in(string: tag, array[$X] of var $$E: x) =
  arrayXd(x, [fzn_backend_stand_in(tag, entry) | entry in array1d(x)]);
function array[$X] of var bool: fzn_backend_stand_in(string: tag, array[$X] of var bool: x) =
  arrayXd(x, [fzn_backend_stand_in(tag, entry) | entry in array1d(x)]);

function $$E: fzn_backend_stand_in(string: tag, $$E: x) = x;
function bool: fzn_backend_stand_in(string: tag, bool: x) = x;
function any $T: fzn_backend_stand_in(string: tag, any $T: x) = x;
function array[$X] of $$E: fzn_backend_stand_in(string: tag, array[$X] of $$E: x) = x;
function array[$X] of bool: fzn_backend_stand_in(string: tag, array[$X] of bool: x) = x;
function array[$X] of any $T: fzn_backend_stand_in(string: tag, array[$X] of any $T: x) = x;

% --- A model that is cut down to some of its rules.

function var bool: fzn_backend_list_rule(string: tag) :: promise_total =
  let { constraint fzn_backend_mark_rule(tag, false) } in true;

% The tags are sorted. A model may have many thousands of rules, and each one asks.
test fzn_backend_is_among(string: tag, array[int] of string: tags, int: first, int: last) =
  let { int: middle = (first + last) div 2 } in
    if first > last then false
    elseif tag = tags[middle] then true
    elseif tag < tags[middle] then fzn_backend_is_among(tag, tags, first, middle - 1)
    else fzn_backend_is_among(tag, tags, middle + 1, last)
    endif;
