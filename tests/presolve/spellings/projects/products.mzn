% Conditions as factors, and counts that are only bounded.
include "_integers.mzn";

array[PROJECT] of var 0..students: size;
array[PROJECT] of var 0..students: over;

constraint forall(p in PROJECT)(size[p] = sum(s in STUDENT)(if project[s] = p then 1 else 0 endif));
constraint forall(p in PROJECT)(count_geq(project, p, up[p] + over[p]));
solve minimize sum(over) + sum(p in PROJECT)((size[p] < low[p]) * (low[p] - size[p]));
