% One Boolean for each place that is missing or overfilled.
include "_integers.mzn";

array[PROJECT] of var 0..students: size;

constraint global_cardinality_closed(project, [p | p in PROJECT], size);
solve minimize sum(p in PROJECT)(
  sum(k in 1..low[p])(size[p] < k) + sum(k in up[p] + 1..count(s in STUDENT)(p in choices[s]))(size[p] >= k));
