% The solver has no set variables, so each becomes one Boolean per element.
include "nosets.mzn";

% The solver accepts the half-reified (_imp) builtins, but they are not declared here: once they
% are, MiniZinc 2.6 flattens `not (1 <= bool2int(y < x))` into a model with extra solutions.
