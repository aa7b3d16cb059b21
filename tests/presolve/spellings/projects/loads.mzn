% bin_packing_load, and the distance to the nearest size that is allowed.
include "_integers.mzn";

array[PROJECT] of var 0..students: size;

constraint bin_packing_load(size, project, [1 | s in STUDENT]);
solve minimize sum(p in PROJECT)(abs(size[p] - max(low[p], min(size[p], up[p]))));
