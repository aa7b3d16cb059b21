% The global constraints of Gecode 6.2, under the names that MiniZinc 2.6 and later ask for.
% gecode.py makes a library of this file. The other globals keep their standard decompositions.

predicate all_different_int(array[int] of var int: x);
predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x);

predicate gecode_bin_packing_load(
  array[int] of var int: load, array[int] of var int: bin, array[int] of int: w, int: first_bin
);
predicate fzn_bin_packing_load(
  array[int] of var int: load, array[int] of var int: bin, array[int] of int: w
) = gecode_bin_packing_load(load, bin, w, min(index_set(load)));

predicate gecode_circuit(int: first, array[int] of var int: x);
predicate fzn_circuit(array[int] of var int: x) =
  let { int: shift = min(0, min(index_set(x))) }  % Gecode takes no negative index
  in gecode_circuit(min(index_set(x)) - shift, [next - shift | next in x]);

predicate cumulatives(
  array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b
);
% Gecode lets a task of no duration use the resource, so such a task is given no demand.
predicate fzn_cumulative(
  array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b
) = cumulatives(
  s, d, [if lb(d[i]) > 0 then r[i] else r[i] * (d[i] > 0) endif | i in index_set(s)], b
);

predicate gecode_nooverlap(
  array[int] of var int: x, array[int] of var int: dx,
  array[int] of var int: y, array[int] of var int: dy
);
predicate fzn_diffn(
  array[int] of var int: x, array[int] of var int: y,
  array[int] of var int: dx, array[int] of var int: dy
) = gecode_nooverlap(x, dx, y, dy);

predicate gecode_global_cardinality(
  array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts
);
predicate fzn_global_cardinality(
  array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts
) = gecode_global_cardinality(x, cover, counts);
predicate fzn_global_cardinality_low_up(
  array[int] of var int: x, array[int] of int: cover,
  array[int] of int: lbound, array[int] of int: ubound
) = gecode_global_cardinality(
  x, cover, [let { var lbound[i]..ubound[i]: taken } in taken | i in index_set(cover)]
);

predicate inverse_offsets(
  array[int] of var int: f, int: first_value, array[int] of var int: invf, int: first_index
);
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  inverse_offsets(f, min(index_set(invf)), invf, min(index_set(f)));

predicate array_int_lt(array[int] of var int: x, array[int] of var int: y);
predicate fzn_lex_less_int(array[int] of var int: x, array[int] of var int: y) = array_int_lt(x, y);

predicate array_int_lq(array[int] of var int: x, array[int] of var int: y);
predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
  array_int_lq(x, y);

predicate gecode_regular(
  array[int] of var int: x, int: Q, int: S, array[int] of int: d, int: q0, set of int: F
);
predicate fzn_regular(
  array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F
) = gecode_regular(x, Q, S, array1d(d), q0, F);

predicate gecode_table_int(array[int] of var int: x, array[int] of int: t);
predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: t) =
  gecode_table_int(x, array1d(t));

predicate gecode_precede(array[int] of var int: x, int: s, int: t);
predicate fzn_value_precede_int(int: s, int: t, array[int] of var int: x) = gecode_precede(x, s, t);
