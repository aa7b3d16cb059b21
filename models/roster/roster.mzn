% A week on a hospital ward that is short of nurses.
%
% Leave, contracts and rest are hard rules. The staffing of each shift is soft: a missing nurse
% costs more at night than by day, and a spare one costs a little.
include "soft_gcc.mzn";

enum NURSE;
enum DAY = {Mon, Tue, Wed, Thu, Fri, Sat, Sun};
enum SHIFT = {Early, Late, Night, Off};
array[int] of SHIFT: worked = [Early, Late, Night];  % Off has no quota

array[NURSE] of int: contract;          % the most shifts in the week
array[NURSE] of set of DAY: leave;
array[NURSE] of bool: works_nights;
array[DAY, 1..3] of int: needed;        % nurses on Early, Late and Night
array[1..3] of int: shortage_cost;
array[1..3] of int: excess_cost;

array[NURSE, DAY] of var SHIFT: roster;

constraint forall(n in NURSE, d in leave[n])(roster[n, d] = Off);
constraint forall(n in NURSE, d in DAY where not works_nights[n])(roster[n, d] != Night);
constraint forall(n in NURSE)(sum(d in DAY)(roster[n, d] != Off) <= contract[n]);

% From one day to the next, nobody starts earlier than before without a day off between.
constraint forall(n in NURSE, d in DAY where d < Sun)(
  let { var SHIFT: today = roster[n, d]; var SHIFT: tomorrow = roster[n, enum_next(DAY, d)] } in
    (today = Late -> tomorrow != Early) /\ (today = Night -> tomorrow in {Night, Off})
);

int: worst_day = sum(shortage_cost) * max(needed) + card(NURSE) * max(excess_cost);
array[DAY] of var 0..worst_day: cost;
constraint forall(d in DAY)(
  soft_gcc_weighted(
    roster[.., d], worked, needed[d, ..], needed[d, ..], shortage_cost, excess_cost, cost[d]
  )
);

solve minimize sum(cost);

function string: cell(string: text) = format_justify_string(-7, text);

output [cell("")] ++ [cell(show(d)) | d in DAY] ++ ["\n"];
output [
  cell(show(n)) ++
  concat(d in DAY)(cell(
    if d in leave[n] then "leave" elseif fix(roster[n, d]) = Off then "."
    else show(roster[n, d]) endif
  )) ++ "\n"
| n in NURSE];
output ["\n"] ++ [
  let { int: staffed = count(n in NURSE)(fix(roster[n, d]) = worked[s]) } in
    if staffed = needed[d, s] then ""
    else "\(d) \(worked[s]): \(staffed) of \(needed[d, s]) nurses\n" endif
| d in DAY, s in 1..3];
output ["Cost: \(sum(cost))\n"];
