% Set variables as Booleans, one for each element that the set may hold.
%
% This stands in for the standard file of the same name, which loses solutions or stops with an
% error when a set can only be empty.

% --- The encoding

function set of int: set_span(set of int: s) = if card(s) = 0 then 1..0 else min(s)..max(s) endif;

function var bool: set_new_bit(var set of int: s, int: e) :: promise_total =
  let { var bool: bit } in bit;

% The Booleans of s, indexed by element. Asking twice gives the same ones.
function array[int] of var bool: set_bits(var set of int: s) :: promise_total =
  let {
    set of int: possible = ub(s);
    set of int: span = set_span(possible);
    array[int] of var bool: bits =
      array1d(span, [if e in possible then set_new_bit(s, e) else false endif | e in span]);
    constraint (s = set_of_bits(bits)) :: is_reverse_map;
  } in bits;

% How output gets the set back.
function var set of int: set_of_bits(array[int] of var bool: bits) :: output_only;
function set of int: set_of_bits(array[int] of bool: bits) :: promise_total =
  {e | e in index_set(bits) where bits[e]};

% MiniZinc calls this on each set variable, so that one under no constraint is encoded too.
predicate mzn_reverse_map_var(var set of int: x) =
  let { array[int] of var bool: bits = set_bits(x) } in true;

% The elements that s has a Boolean for. ub(s) will not do, as it may have shrunk since.
function set of int: set_universe(var set of int: s) =
  if is_fixed(s) then
    fix(s)
  else
    let { array[int] of var bool: bits = set_bits(s) } in
      {e | e in index_set(bits) where if is_fixed(bits[e]) then fix(bits[e]) else true endif}
  endif;

function var bool: set_holds(var set of int: s, int: e) :: promise_total =
  if is_fixed(s) then
    e in fix(s)
  else
    let { array[int] of var bool: bits = set_bits(s) } in
      if e in index_set(bits) then bits[e] else false endif
  endif;

% --- What the standard file offers to models that want the Booleans themselves

function array[int] of var bool: set2bools(var set of int: x) :: promise_total =
  if is_fixed(x) then set2bools(fix(x)) else set_bits(x) endif;

function array[int] of var bool: set2bools(var set of int: x, set of int: ubx) :: promise_total =
  array1d(set_span(ubx), [e in ubx /\ set_holds(x, e) | e in set_span(ubx)]);

function array[int] of bool: set2bools(set of int: x) = set2bools(x, x);

function array[int] of bool: set2bools(set of int: x, set of int: ubx) =
  array1d(set_span(ubx), [e in ubx /\ e in x | e in set_span(ubx)]);

function array[int] of var bool: setarray2bools(array[int] of var set of int: x) =
  [bit | s in x, bit in set2bools(s)];

% --- Membership and size

predicate set_in(var int: x, var set of int: s) =
  x in set_universe(s) /\ forall(e in set_universe(s) intersect dom(x))(x != e \/ set_holds(s, e));

predicate set_in_reif(var int: x, var set of int: s, var bool: b) =
  if is_fixed(x) then
    b = set_holds(s, fix(x))
  else
    (b -> x in set_universe(s)) /\
    forall(e in set_universe(s) intersect dom(x))(
      (x != e \/ not b \/ set_holds(s, e)) /\ (x != e \/ b \/ not set_holds(s, e))
    )
  endif;

predicate set_card(var set of int: s, var int: x) =
  let { array[int] of var bool: bits = [set_holds(s, e) | e in set_universe(s)] } in
    if length(bits) = 0 then x = 0 else bool_lin_eq([1 | bit in bits], bits, x) endif;

% --- Comparisons

predicate set_is_within(var set of int: s, var set of int: t) =
  forall(e in set_universe(s))(set_holds(s, e) -> set_holds(t, e));

predicate set_is_same(var set of int: s, var set of int: t) =
  forall(e in set_universe(s) union set_universe(t))(set_holds(s, e) = set_holds(t, e));

% Sets are ordered as their sorted lists are. The first element in just one of them decides: that
% set comes first, unless the other has already ended.
function var bool: set_comes_first(var set of int: s, var set of int: t, bool: when_same)
  :: promise_total =
  let {
    array[int] of int: elements = set2array(set_universe(s) union set_universe(t));
    int: n = length(elements);
    % Each is about the elements from the i-th on.
    array[1..n + 1] of var bool: s_goes_on;
    array[1..n + 1] of var bool: t_goes_on;
    array[1..n + 1] of var bool: first;
    constraint not s_goes_on[n + 1] /\ not t_goes_on[n + 1] /\ first[n + 1] = when_same;
    constraint forall(i in reverse(1..n))(
      let {
        var bool: in_s = set_holds(s, elements[i]);
        var bool: in_t = set_holds(t, elements[i]);
      } in
        s_goes_on[i] = (in_s \/ s_goes_on[i + 1]) /\
        t_goes_on[i] = (in_t \/ t_goes_on[i + 1]) /\
        first[i] = (
          (in_s = in_t /\ first[i + 1]) \/
          (in_s /\ not in_t /\ t_goes_on[i + 1]) \/
          (in_t /\ not in_s /\ not s_goes_on[i + 1])
        )
    );
  } in first[1];

% Equating the Booleans would merge them, and `s = s intersect t` would then define one by itself,
% which crashes MiniZinc's output.
predicate set_eq(var set of int: s, var set of int: t) = set_is_within(s, t) /\ set_is_within(t, s);

predicate set_ne(var set of int: s, var set of int: t) = not set_is_same(s, t);
predicate set_subset(var set of int: s, var set of int: t) = set_is_within(s, t);
predicate set_superset(var set of int: s, var set of int: t) = set_is_within(t, s);
predicate set_le(var set of int: s, var set of int: t) = set_comes_first(s, t, true);
predicate set_lt(var set of int: s, var set of int: t) = set_comes_first(s, t, false);

predicate set_eq_reif(var set of int: s, var set of int: t, var bool: b) =
  (b <-> set_is_same(s, t));
predicate set_ne_reif(var set of int: s, var set of int: t, var bool: b) =
  (b xor set_is_same(s, t));
predicate set_subset_reif(var set of int: s, var set of int: t, var bool: b) =
  (b <-> set_is_within(s, t));
predicate set_superset_reif(var set of int: s, var set of int: t, var bool: b) =
  (b <-> set_is_within(t, s));
predicate set_le_reif(var set of int: s, var set of int: t, var bool: b) =
  (b <-> set_comes_first(s, t, true));
predicate set_lt_reif(var set of int: s, var set of int: t, var bool: b) =
  (b <-> set_comes_first(s, t, false));

% --- Operations

% The set that holds the i-th of elements when held[i].
function var set of int: set_where(set of int: elements, array[int] of var bool: held)
  :: promise_total =
  let {
    var set of elements: s;
    array[int] of int: sorted = set2array(elements);
    constraint forall(i in index_set(sorted))(set_holds(s, sorted[i]) = held[i]);
  } in s;

function var set of int: set_union(var set of int: x, var set of int: y) :: promise_total =
  let { set of int: elements = set_universe(x) union set_universe(y) } in
    set_where(elements, [set_holds(x, e) \/ set_holds(y, e) | e in elements]);

function var set of int: set_intersect(var set of int: x, var set of int: y) :: promise_total =
  let { set of int: elements = set_universe(x) intersect set_universe(y) } in
    set_where(elements, [set_holds(x, e) /\ set_holds(y, e) | e in elements]);

function var set of int: set_diff(var set of int: x, var set of int: y) :: promise_total =
  let { set of int: elements = set_universe(x) } in
    set_where(elements, [set_holds(x, e) /\ not set_holds(y, e) | e in elements]);

function var set of int: set_symdiff(var set of int: x, var set of int: y) :: promise_total =
  let { set of int: elements = set_universe(x) union set_universe(y) } in
    set_where(elements, [set_holds(x, e) xor set_holds(y, e) | e in elements]);

predicate set_union(var set of int: s, var set of int: t, var set of int: r) =
  set_eq(r, set_union(s, t));
predicate set_intersect(var set of int: s, var set of int: t, var set of int: r) =
  set_eq(r, set_intersect(s, t));
predicate set_diff(var set of int: s, var set of int: t, var set of int: r) =
  set_eq(r, set_diff(s, t));
predicate set_symdiff(var set of int: s, var set of int: t, var set of int: r) =
  set_eq(r, set_symdiff(s, t));

predicate array_var_set_element(var int: idx, array[int] of var set of int: xs, var set of int: y) =
  idx in index_set(xs) /\
  forall(e in array_union([set_universe(x) | x in xs]) union set_universe(y))(
    set_holds(y, e) = array1d(index_set(xs), [set_holds(x, e) | x in xs])[idx]
  );

predicate array_set_element(var int: idx, array[int] of set of int: xs, var set of int: y) =
  idx in index_set(xs) /\
  forall(e in array_union(xs) union set_universe(y))(
    set_holds(y, e) = (idx in {i | i in index_set(xs) where e in xs[i]})
  );

% --- Search

% One set after the other. indomain_min puts the smallest open element in, outdomain_max leaves
% the largest out, and so on.
function ann: set_search_by_bits(array[int] of var set of int: sets, ann: choice, ann: explore) =
  let {
    bool: downwards = choice = indomain_max \/ choice = outdomain_max;
    bool: leave_out = choice = outdomain_min \/ choice = outdomain_max;
  } in
    seq_search([
      let { array[int] of var bool: bits = [set_holds(s, e) | e in set_universe(s)] } in
        bool_search(
          if downwards then reverse(bits) else bits endif,
          input_order,
          if leave_out then indomain_min else indomain_max endif,
          explore
        )
    | s in sets]);

% The standard library declares set_search with different types from one version to the next.
annotation set_search(array[$X] of var set of int: x, ann: select, ann: choice, ann: explore) =
  set_search_by_bits(array1d(x), choice, explore);

annotation set_search(array[int] of var set of int: x, ann: select, ann: choice, ann: explore) =
  set_search_by_bits(x, choice, explore);

annotation warm_start(array[int] of var set of int: x, array[int] of set of int: v) =
  let {
    array[int] of var set of int: sets = array1d(x);
    array[int] of set of int: values = array1d(v);
    set of int: given = 1..min(length(x), length(v));
  } in
    warm_start(
      [set_holds(sets[i], e) | i in given, e in set_universe(sets[i])],
      [e in values[i] | i in given, e in set_universe(sets[i])]
    );
