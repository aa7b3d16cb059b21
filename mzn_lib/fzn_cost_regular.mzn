% Each step is one transition, from which both the next state and the cost are looked up.
predicate fzn_cost_regular(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F,
  array[int, int] of int: cost, var int: total_cost
) =
  let {
    array[int] of var int: symbol = array1d(xs);
    array[int] of int: next = array1d(d);
    array[int] of int: price = array1d(cost);
    array[0..length(xs)] of var 1..Q: state;
    constraint state[0] = q0 /\ forall(item in symbol)(item in 1..S);
    array[int] of var int: step =
      [((state[i - 1] - 1) * S + symbol[i]) :: domain | i in index_set(symbol)];
    constraint forall(i in index_set(step))(state[i] = next[step[i]]);
    var int: total = sum(taken in step)(price[taken]);
  } in state[length(xs)] in F /\ int_eq(total_cost, total);
