% The soft cardinality constraints for any solver: pass this folder to `minizinc -I`.
include "soft_gcc_interface.mzn";
include "fzn_soft_gcc.mzn";
