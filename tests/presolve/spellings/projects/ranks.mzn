% Each student picks a place on their own list. The score is weighted and maximised.
include "_data.mzn";

array[STUDENT] of var 1..max(s in STUDENT)(card(choices[s])): rank;
array[STUDENT] of var PROJECT: project = [set2array(choices[s])[rank[s]] | s in STUDENT];
array[PROJECT] of var int: size = global_cardinality(project, [p | p in PROJECT]);

constraint forall(i in PAIR)(all_different([project[apart[i, 1]], project[apart[i, 2]]]));
solve maximize -10000 * sum(p in PROJECT)(max(size[p], up[p]) - up[p] + low[p] - min(size[p], low[p]));
