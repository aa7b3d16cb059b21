% MiniZinc looks for a file in the solver's library, then in the -I folders, and last beside the
% file that asks for it. So from this subfolder, `-I portable` can put its decomposition in place
% of the native constraints.
include "fzn_soft_gcc.mzn";
