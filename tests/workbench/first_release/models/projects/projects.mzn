
include "soft_gcc.mzn";
array[1..4] of set of int: choices = [{1, 2}, {1, 2}, {1, 2}, {2, 3}];
array[1..4] of var 1..3: project;
var 0..9: violation;
constraint forall(s in 1..4)(project[s] in choices[s]);
constraint soft_gcc(project, [1, 2, 3], [0, 0, 2], [1, 1, 2], violation);
solve minimize violation;
output ["violation is \(violation)"];
