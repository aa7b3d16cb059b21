predicate fzn_partition_set(array[int] of var set of int: xs, set of int: universe) =
  forall(e in universe union array_union([set_universe(s) | s in xs]))(
    sum(s in xs)(set_holds(s, e)) = (e in universe)
  );
