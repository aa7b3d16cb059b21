predicate fzn_partition_set(array[int] of var set of int: S, set of int: universe) =
  forall(e in universe union array_union([set_universe(s) | s in S]))(
    sum(s in S)(set_holds(s, e)) = (e in universe)
  );
