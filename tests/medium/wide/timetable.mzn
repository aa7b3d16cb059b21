% A timetable, for an objective in which a wide amount cancels out.
include "soft_gcc.mzn";

int: wide;
int: classes; int: periods; int: teachers;
set of int: CLASS = 1..classes;
set of int: PERIOD = 1..periods;
array[int] of int: everyone = [t | t in 1..teachers];
array[CLASS] of set of 1..teachers: qualified;
array[PERIOD] of set of 1..teachers: available;
array[CLASS, 1..teachers] of int: low;
array[CLASS, 1..teachers] of int: up;

array[CLASS, PERIOD] of var 1..teachers: teacher;
array[CLASS] of var 0..periods + max(c in CLASS)(sum(low[c, ..])): off_quota;
array[PERIOD] of var 0..classes: clashes;

constraint forall(c in CLASS, p in PERIOD)(teacher[c, p] in qualified[c] intersect available[p]);
constraint forall(c in CLASS)(
  soft_gcc(teacher[c, ..], everyone, low[c, ..], up[c, ..], off_quota[c]));
constraint forall(p in PERIOD)(
  soft_gcc(teacher[.., p], everyone, [0 | t in everyone], [1 | t in everyone], clashes[p]));

constraint spent = budget + sum(off_quota);
constraint cost = spent - budget + sum(clashes);

solve :: seq_search([
  int_search(clashes ++ off_quota, input_order, indomain_min),
  int_search(array1d(teacher), first_fail, indomain_min)
]) minimize cost;

output ["cost = \(cost);\n"];
