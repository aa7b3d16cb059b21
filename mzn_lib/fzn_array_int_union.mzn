predicate fzn_array_int_union(array[int] of var int: x, var set of int: y) =
  forall(e in set_universe(y) union dom_array(x))(set_holds(y, e) = exists(item in x)(item = e));
