% For each class and teacher, the set of periods.
include "_data.mzn";

array[CLASS, TEACHER] of var set of PERIOD: meets;

constraint forall(c in CLASS, t in TEACHER)(
  meets[c, t] subset {p | p in PERIOD where t in qualified[c] intersect available[p]});
constraint forall(c in CLASS)(all_disjoint(meets[c, ..]) /\ array_union(meets[c, ..]) = PERIOD);
solve minimize
  sum(c in CLASS, t in TEACHER)(max(low[c, t] - card(meets[c, t]), 0) + max(card(meets[c, t]) - up[c, t], 0)) +
  sum(t in TEACHER)(sum(c in CLASS)(card(meets[c, t])) - card(array_union(meets[.., t])));
