% 0/1 variables by teacher, with slacks.
include "_data.mzn";

array[TEACHER, PERIOD, CLASS] of var 0..1: x;
array[CLASS, TEACHER] of var 0..periods: under;
array[CLASS, TEACHER] of var 0..periods: over;
array[PERIOD, TEACHER] of var 0..classes: clashes;

constraint forall(t in TEACHER, p in PERIOD, c in CLASS)(x[t, p, c] <= (t in qualified[c] intersect available[p]));
constraint forall(p in PERIOD, c in CLASS)(sum(x[.., p, c]) = 1);
constraint forall(c in CLASS, t in TEACHER)(
  sum(x[t, .., c]) + under[c, t] >= low[c, t] /\ sum(x[t, .., c]) - over[c, t] <= up[c, t]);
constraint forall(p in PERIOD, t in TEACHER)(sum(x[t, p, ..]) <= 1 + clashes[p, t]);
solve minimize 10000 * (sum(under) + sum(over) + sum(clashes));
