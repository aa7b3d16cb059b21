% The library's functions, with periods first.
include "_data.mzn";
include "soft_gcc.mzn";

array[PERIOD, CLASS] of var TEACHER: teacher;
array[int] of int: everyone = [t | t in TEACHER];

constraint forall(c in CLASS, p in PERIOD)(member(qualified[c] intersect available[p], teacher[p, c]));
solve minimize sum(p in PERIOD)(soft_all_different_violation(teacher[p, ..])) + sum(c in CLASS)(
  soft_at_least_violation(teacher[.., c], everyone, low[c, ..]) +
  soft_at_most_violation(teacher[.., c], everyone, up[c, ..]));
