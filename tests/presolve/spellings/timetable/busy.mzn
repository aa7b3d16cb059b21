% Each teacher who is at work in a period saves one clash.
include "_integers.mzn";

array[PERIOD] of var set of TEACHER: busy = [{teacher[c, p] | c in CLASS} | p in PERIOD];
solve minimize off_quota + sum(p in PERIOD)(classes - card(busy[p]));
