% distribute, and twice the distance to a range as two abs().
include "_integers.mzn";

array[PROJECT] of var 0..students: size;

constraint distribute(size, [p | p in PROJECT], project);
solve minimize sum(p in PROJECT)((abs(size[p] - low[p]) + abs(size[p] - up[p]) - (up[p] - low[p])) div 2);
