% The two examples in Schaus, Van Hentenryck and Zanarini, "Revisiting the soft global
% cardinality constraint". Both have a bound of zero, the case that the paper corrects.
include "soft_gcc.mzn";

array[int] of set of int: domain_of;
array[int] of int: lbound;  % of the values 1, 2, ...
array[int] of int: ubound;

array[index_set(domain_of)] of var index_set(lbound): x;
var 0..length(x) + sum(lbound): violation;

constraint forall(i in index_set(x))(x[i] in domain_of[i]);
constraint soft_gcc(x, [value | value in index_set(lbound)], lbound, ubound, violation);

solve :: int_search([violation] ++ x, input_order, indomain_min) minimize violation;

output ["x = \(x)\nViolation: \(violation)\n"];
