predicate fzn_partition_set(array[int] of var set of int: xs, set of int: universe) =
  forall(e in universe union array_union([set_universe(s) | s in xs]))(
    bool_lin_eq([1 | s in xs], [set_holds(s, e) | s in xs], bool2int(e in universe))
  );
