% From the arguments that a modeller gives to those that the fzn_ predicates take.

% --- Modelling errors. Each test is true, or stops MiniZinc with a message.

test soft_error(string: name, string: message) = assert(false, name ++ ": " ++ message);

test assert_soft_amounts(
  string: name, array[int] of $$E: cover, string: argument, array[int] of int: amounts
) =
  if length(amounts) != length(cover) then
    soft_error(
      name, argument ++ " has length \(length(amounts)), but cover has length \(length(cover))"
    )
  else
    forall(i in index_set(cover) where amounts[i] < 0)(
      soft_error(name, argument ++ " is negative (\(amounts[i])) for the value \(cover[i])")
    )
  endif;

test assert_soft_quotas(
  string: name, array[int] of $$E: cover, array[int] of int: lbound, array[int] of int: ubound
) =
  if card(array2set(cover)) < length(cover) then
    forall(i, j in index_set(cover) where i < j /\ cover[i] = cover[j])(
      soft_error(name, "cover repeats the value \(cover[i])")
    )
  else
    assert_soft_amounts(name, cover, "lbound", lbound) /\
    assert_soft_amounts(name, cover, "ubound", ubound) /\
    forall(i in index_set(cover) where lbound[i] > ubound[i])(
      soft_error(
        name, "lbound (\(lbound[i])) exceeds ubound (\(ubound[i])) for the value \(cover[i])"
      )
    )
  endif;

test assert_soft_costs(
  string: name, array[int] of $$E: cover,
  array[int] of int: shortage_cost, array[int] of int: excess_cost
) =
  assert_soft_amounts(name, cover, "shortage_cost", shortage_cost) /\
  assert_soft_amounts(name, cover, "excess_cost", excess_cost);

test assert_soft_range(string: name, string: lower, int: low, string: upper, int: high) =
  if low < 0 then soft_error(name, lower ++ " is negative (\(low))")
  elseif high < 0 then soft_error(name, upper ++ " is negative (\(high))")
  elseif low > high then soft_error(name, lower ++ " (\(low)) exceeds " ++ upper ++ " (\(high))")
  else true endif;

test assert_soft_window(string: name, int: window, int: lbound, int: ubound) =
  if window < 1 then soft_error(name, "window (\(window)) is less than 1")
  else assert_soft_range(name, "lbound", lbound, "ubound", ubound) endif;

% --- Optional variables. MiniZinc picks the overload by the values that it is given, so an array
% without optional variables reaches the solver as it is.

% x, with a value outside cover wherever it is absent.
function array[int] of var int: soft_values(array[int] of var int: x, array[int] of int: cover) = x;

function array[int] of var int: soft_values(
  array[int] of var opt int: x, array[int] of int: cover
) =
  let {
    set of int: counted = array2set(cover);
    int: free = min(counted union {1}) - 1;
  } in
    [soft_counted_or(item, counted, free) | item in x];

% MiniZinc stores an absent x as 0, unless had_zero says otherwise. That will do if 0 is not counted.
% Or else, linking value by value lets holes pass both ways, at a cost that follows cover.
function var int: soft_counted_or(var opt int: x, set of int: counted, int: free) :: promise_total =
  if is_fixed(occurs(x)) then
    if fix(occurs(x)) then deopt(x) else free endif
  elseif not (had_zero(x) \/ 0 in counted) then
    deopt(x)
  else
    let {
      set of int: candidates = counted intersect dom(deopt(x));
      var candidates union {free}: value;
      constraint forall(v in candidates)(value = v <-> occurs(x) /\ deopt(x) = v);
    } in value
  endif;

% Values that are equal exactly where two of x are present and equal.
function array[int] of var int: soft_values_apart(array[int] of var int: x) = x;

function array[int] of var int: soft_values_apart(array[int] of var opt int: x) :: promise_total =
  let {
    array[int] of var opt int: items = [item | item in x where ub(bool2int(occurs(item))) = 1];
    array[int] of var int: values = [deopt(item) | item in items];
  } in
    if forall(value in values)(has_bounds(value)) then
      let { int: last = max([0] ++ [ub(value) | value in values]) } in
        [if occurs(items[i]) then values[i] else last + i endif | i in index_set(items)]
    else
      % No value is sure to be free, so the present take even numbers and the absent odd ones.
      [if occurs(items[i]) then 2 * values[i] else 2 * i + 1 endif | i in index_set(items)]
    endif;
