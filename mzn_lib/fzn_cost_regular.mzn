% Each step is one transition, from which both the next state and the cost are looked up.
predicate fzn_cost_regular(
  array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F,
  array[int, int] of int: c, var int: C
) =
  let {
    array[int] of var int: symbol = array1d(x);
    array[int] of int: next = array1d(d);
    array[int] of int: price = array1d(c);
    array[0..length(x)] of var 1..Q: state;
    constraint state[0] = q0 /\ forall(item in symbol)(item in 1..S);
    array[int] of var int: step =
      [((state[i - 1] - 1) * S + symbol[i]) :: domain | i in index_set(symbol)];
    constraint forall(i in index_set(step))(state[i] = next[step[i]]);
    var int: total = sum(taken in step)(price[taken]);
  } in state[length(x)] in F /\ int_eq(C, total);
