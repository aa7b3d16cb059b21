% The order of a day's bicycles on an assembly line.
%
% A station can fit its part to at most `most` of any `window` bicycles in a row. For each one
% more, in each window, somebody has to come and help.
include "global_cardinality.mzn";
include "soft_gcc.mzn";

enum KIND;
enum PART;

array[KIND] of int: ordered;
array[PART] of set of KIND: fitted_to;
array[PART] of int: most;
array[PART] of int: window;

array[1..sum(ordered)] of var KIND: line;

constraint global_cardinality(line, [k | k in KIND], ordered);

array[PART] of var int: help = array1d(PART, [
  soft_sliding_count_violation(line, fitted_to[p], window[p], 0, most[p])
| p in PART]);

solve minimize sum(help);

output [
  format_justify_string(-10, show(line[s])) ++
  join(" ", [show(p) | p in PART where fix(line[s]) in fitted_to[p]]) ++ "\n"
| s in index_set(line)];
output ["\n"] ++ ["Help with \(p): \(help[p])\n" | p in PART where fix(help[p]) > 0];
output ["Cost: \(sum(help))\n"];
