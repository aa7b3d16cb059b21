% The runs as an automaton over 1 (rest) and 2 (work). Its states are the start, resting for k days,
% working for k days, and the same in the opening run, which may be short.
include "_integers.mzn";

function int: states(int: e) = 1 + max(1, min_rest[e]) + 2 * max_run[e];
function array[int, int] of int: moves(int: e) =
  let { int: R = max(1, min_rest[e]); int: W = max_run[e] } in
    array2d(1..states(e), 1..2,
      [1 + R, 2 + R + W] ++
      [[1 + min(k + 1, R), (k = R) * (2 + R)][t] | k in 1..R, t in 1..2] ++
      [[2 * (opening = 1 \/ k >= min_run[e]), (k < W) * (2 + R + opening * W + k)][t]
       | opening in 0..1, k in 1..W, t in 1..2]);

constraint successions() /\ totals() /\ weekends();
solve minimize cover_cost() + request_cost;
