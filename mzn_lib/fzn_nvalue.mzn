% Only values that some variable can take are counted, however far apart they lie.
predicate fzn_nvalue(var int: n, array[int] of var int: xs) =
  let {
    var int: used = sum(value in dom_array(xs))(exists(item in xs where value in dom(item))(item = value));
  } in int_eq(n, used);
