% Booleans by project, with exists and at most one, and one deviation for both sides.
include "_data.mzn";

array[PROJECT, STUDENT] of var bool: has;
array[PROJECT] of var 0..students: deviation;

constraint forall(s in STUDENT)(
  exists(p in choices[s])(has[p, s]) /\ sum(has[.., s]) <= 1 /\
  forall(p in PROJECT diff choices[s])(not has[p, s]));
constraint forall(i in PAIR, p in PROJECT)(not has[p, apart[i, 1]] \/ not has[p, apart[i, 2]]);
constraint forall(p in PROJECT)(
  sum(has[p, ..]) >= low[p] - deviation[p] /\ sum(has[p, ..]) <= up[p] + deviation[p]);
solve minimize sum(deviation);
