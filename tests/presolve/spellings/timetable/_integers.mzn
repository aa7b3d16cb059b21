include "_data.mzn";

array[CLASS, PERIOD] of var TEACHER: teacher;
constraint forall(c in CLASS, p in PERIOD)(teacher[c, p] in qualified[c] intersect available[p]);

var int: off_quota = sum(c in CLASS, t in TEACHER)(
  max(0, low[c, t] - count(teacher[c, ..], t)) + max(0, count(teacher[c, ..], t) - up[c, t]));
