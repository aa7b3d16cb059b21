% A sum for each element, in place of an intersection for each pair of sets.
predicate fzn_all_disjoint(array[int] of var set of int: xs) =
  forall(e in array_union([set_universe(s) | s in xs]))(sum(s in xs)(set_holds(s, e)) <= 1);
