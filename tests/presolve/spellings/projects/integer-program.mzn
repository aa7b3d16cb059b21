% A 0/1 matrix, and both slacks in both inequalities.
include "_data.mzn";

array[STUDENT, PROJECT] of var 0..1: x;
array[PROJECT] of var 0..students: under;
array[PROJECT] of var 0..students: over;

constraint forall(s in STUDENT, p in PROJECT diff choices[s])(x[s, p] = 0);
constraint forall(s in STUDENT)(sum(x[s, ..]) = 1);
constraint forall(i in PAIR, p in PROJECT)(x[apart[i, 1], p] + x[apart[i, 2], p] <= 1);
constraint forall(p in PROJECT)(
  low[p] <= sum(x[.., p]) + under[p] - over[p] /\ sum(x[.., p]) + under[p] - over[p] <= up[p]);
solve minimize sum(under) + sum(over);
