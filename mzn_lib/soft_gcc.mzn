% The interface is the same for every solver, so it lives with the portable decomposition. It
% includes fzn_soft_gcc.mzn, which MiniZinc finds here unless -I puts the portable folder first.
include "portable/soft_gcc.mzn";
