% A sum for each element, in place of an intersection for each pair of sets. It adds the Booleans
% themselves, as `sum` would make an integer for each.
predicate fzn_all_disjoint(array[int] of var set of int: xs) =
  forall(e in array_union([set_universe(s) | s in xs]))(
    bool_lin_le([1 | s in xs], [set_holds(s, e) | s in xs], 1)
  );
