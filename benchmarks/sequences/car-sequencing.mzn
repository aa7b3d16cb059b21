% Car sequencing (CSPLib 001) with the violations minimised.
% Data: Regin and Puget, Smith (100 cars); Gravel, Gagne and Price (200 to 400 cars).
% A station fits its option to at most `most` of any `window` consecutive cars. The cost is the
% number of cars too many, summed over every full window.
include "globals.mzn";
include "soft_gcc.mzn";

int: cars; int: options; int: classes;
set of int: SLOT = 1..cars;
set of int: OPTION = 1..options;
set of int: CLASS = 1..classes;
array[OPTION] of int: most; array[OPTION] of int: window;
array[CLASS] of int: demand;
array[CLASS, OPTION] of 0..1: needs;
array[OPTION] of set of CLASS: needing = [{c | c in CLASS where needs[c, o] = 1} | o in OPTION];

array[SLOT] of var CLASS: class;
constraint global_cardinality(class, [c | c in CLASS], demand);
% Implied: each option is fitted as often as it is ordered.
constraint forall(o in OPTION)(among(sum(c in needing[o])(demand[c]), class, needing[o]));

solve minimize sum(o in OPTION)(soft_sliding_count_violation(class, needing[o], window[o], 0, most[o]));
