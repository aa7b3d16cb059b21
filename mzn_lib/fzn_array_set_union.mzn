% Each Boolean of the union is defined at once, with no sets in between.
predicate fzn_array_set_union(array[int] of var set of int: x, var set of int: z) =
  forall(e in set_universe(z) union array_union([set_universe(s) | s in x]))(
    set_holds(z, e) = exists(s in x)(set_holds(s, e))
  );
