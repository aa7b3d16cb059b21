% Volunteers for the stalls of a fair.
%
% Everyone names the stalls that they would work at, best first, and gets one of them. Each stall
% wants a team of a certain size. First come as close to those sizes as the lists allow, and then
% give as many people their first choice as possible.
include "soft_gcc.mzn";

enum VOLUNTEER;
enum STALL;

array[VOLUNTEER] of STALL: first_choice;
array[VOLUNTEER] of set of STALL: other_choices;
array[int] of set of VOLUNTEER: together;  % those who share a car
array[STALL] of int: smallest_team;
array[STALL] of int: largest_team;

array[VOLUNTEER] of var STALL: stall;
var 0..card(VOLUNTEER) + sum(smallest_team): misfit;  % places left empty, plus people too many

constraint forall(v in VOLUNTEER)(stall[v] in {first_choice[v]} union other_choices[v]);
constraint forall(party in together, v in party)(stall[v] = stall[min(party)]);
constraint soft_gcc(stall, [s | s in STALL], smallest_team, largest_team, misfit);

var int: disappointed = sum(v in VOLUNTEER)(stall[v] != first_choice[v]);

% One misfit outweighs any amount of disappointment.
solve minimize (card(VOLUNTEER) + 1) * misfit + disappointed;

output [
  let { array[int] of string: team = [show(v) | v in VOLUNTEER where fix(stall[v]) = s] } in
    format_justify_string(-9, show(s)) ++ join(", ", team) ++
    if length(team) < smallest_team[s] then "  (\(smallest_team[s] - length(team)) short)\n"
    elseif length(team) > largest_team[s] then "  (\(length(team) - largest_team[s]) over)\n"
    else "\n" endif
| s in STALL];
output ["\nMisfit: \(misfit). Not at their first choice: \(disappointed).\n"];
