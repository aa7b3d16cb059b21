% Only values that some variable can take are counted, however far apart they lie.
predicate fzn_nvalue(var int: n, array[int] of var int: x) =
  let {
    var int: used = sum(value in dom_array(x))(exists(item in x)(item = value));
  } in int_eq(n, used);
