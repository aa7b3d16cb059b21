% count and max().
include "_integers.mzn";

solve minimize sum(p in PROJECT)(max(0, low[p] - count(project, p)) + max(0, count(project, p) - up[p]));
