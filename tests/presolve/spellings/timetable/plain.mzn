% count and max().
include "_integers.mzn";

solve minimize off_quota + sum(p in PERIOD, t in TEACHER)(max(0, count(teacher[.., p], t) - 1));
