% The soft cardinality constraints. Their interface is the same for every solver.
include "portable/soft_gcc_interface.mzn";
include "native/unless_portable.mzn";
