% A month on a hospital ward: cover first, then fair weekends, then wishes.
%
% The data is a workbook, january.xlsx, which also says who the nurses are.

enum NURSE;
enum SHIFT = {Off, Early, Late, Night};
int: days;                                % day 1 is a Monday
set of int: DAY = 1..days;

array[NURSE] of int: contract;            % the most shifts in the month
array[NURSE] of set of DAY: leave;
array[NURSE] of set of DAY: wish_off;
set of NURSE: no_nights;
array[Early..Night, DAY] of int: need;    % nurses on each shift

array[NURSE, DAY] of var SHIFT: roster;

constraint :: "leave" forall(n in NURSE, d in leave[n])(roster[n, d] = Off);
constraint :: "no nights" forall(n in no_nights, d in DAY)(roster[n, d] != Night);
constraint :: "contract" forall(n in NURSE)(count(d in DAY)(roster[n, d] != Off) <= contract[n]);
constraint :: "rest after night" forall(n in NURSE, d in 1..days - 1)(
  roster[n, d] = Night -> roster[n, d + 1] in {Night, Off});
constraint :: "no late then early" forall(n in NURSE, d in 1..days - 1)(
  roster[n, d] = Late -> roster[n, d + 1] != Early);
constraint :: "five in a row" forall(n in NURSE, d in 1..days - 5)(
  exists(e in d..d + 5)(roster[n, e] = Off));

var int: cover = sum(d in DAY, s in Early..Night)(
  max(0, need[s, d] - count(n in NURSE)(roster[n, d] = s)));
array[NURSE] of var int: weekends =
  [count(d in DAY where d mod 7 in {6, 0})(roster[n, d] != Off) | n in NURSE];
var int: fairness = max(weekends) - min(weekends);
var int: wishes = sum(n in NURSE, d in wish_off[n])(roster[n, d] != Off);

solve minimize 10000 * cover + 100 * fairness + wishes;

output [
  concat(d in DAY)([".", "E", "L", "N"][fix(roster[n, d])] ++ if d mod 7 = 0 then " " else "" endif)
  ++ " " ++ show(n) ++ "\n"
| n in NURSE];
output ["\nShifts short: \(cover). Weekend days apart: \(fairness). Wishes refused: \(wishes).\n"];
