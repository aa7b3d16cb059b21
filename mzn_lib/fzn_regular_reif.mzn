% MiniZinc cannot reify regular. Here the automaton never fails: it goes to the dead state 0, also
% on the letter 0, which stands for any that is not in its alphabet.
predicate fzn_regular_reif(
  array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F,
  var bool: b
) =
  let {
    array[int] of int: given = array1d(d);
    array[int] of int: next =
      [if q = 0 \/ s = 0 then 0 else given[(q - 1) * S + s] endif | q in 0..Q, s in 0..S];
    array[int] of var int: letter = [each * (each in 1..S) | each in x];
    array[0..length(x)] of var 0..Q: state;
  } in
    state[0] = q0 /\
    forall(i in 1..length(x))(state[i] = next[state[i - 1] * (S + 1) + letter[i] + 1]) /\
    (b <-> state[length(x)] in F);
