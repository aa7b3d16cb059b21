% Integers and sets side by side, and cases.
include "_integers.mzn";

array[PROJECT] of var set of STUDENT: team;

constraint int_set_channel(project, team);
solve minimize sum(p in PROJECT)(
  let { var int: size = card(team[p]) } in
    if size < low[p] then low[p] - size elseif size > up[p] then size - up[p] else 0 endif);
