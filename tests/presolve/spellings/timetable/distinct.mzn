% The clashes are the classes, less the teachers at work.
include "_integers.mzn";

solve minimize off_quota + sum(p in PERIOD)(classes - nvalue(teacher[.., p]));
