% The timetable of a two-day summer school.
%
% Each subject has one teacher, who is there for some of the slots. Every group should get its
% hours of each subject, and no teacher should have two groups at once. Both cannot always hold,
% and a shared lesson is taken to be twice as bad as an hour too few or too many.
include "soft_gcc.mzn";

enum GROUP;
enum SUBJECT;
enum SLOT;

array[SUBJECT] of set of SLOT: teacher_present;
array[GROUP, SUBJECT] of int: least_hours;
array[GROUP, SUBJECT] of int: most_hours;

array[GROUP, SLOT] of var SUBJECT: lesson;

constraint forall(g in GROUP, t in SLOT, s in SUBJECT where not (t in teacher_present[s]))(
  lesson[g, t] != s
);

% The function gives a violation as an expression, with bounds worked out for it.
array[GROUP] of var int: hours_off = array1d(GROUP, [
  soft_gcc_violation(lesson[g, ..], [s | s in SUBJECT], least_hours[g, ..], most_hours[g, ..])
| g in GROUP]);

array[SLOT] of var 0..card(GROUP) - 1: shared;
constraint forall(t in SLOT)(soft_all_different(lesson[.., t], shared[t]));

solve minimize sum(hours_off) + 2 * sum(shared);

function string: cell(string: text) = format_justify_string(-10, text);

output [cell("")] ++ [cell(show(g)) | g in GROUP] ++ ["\n"];
output [
  cell(show(t)) ++ concat(g in GROUP)(cell(show(lesson[g, t]))) ++
  if soft_all_different(fix(lesson[.., t]), 0) then "\n" else "(shared)\n" endif
| t in SLOT];
output ["\n"] ++ [
  let { int: hours = count(t in SLOT)(fix(lesson[g, t]) = s) } in
    if hours < least_hours[g, s] then "\(g): \(least_hours[g, s] - hours) h too little \(s)\n"
    elseif hours > most_hours[g, s] then "\(g): \(hours - most_hours[g, s]) h too much \(s)\n"
    else "" endif
| g in GROUP, s in SUBJECT];
output ["Cost: \(sum(hours_off) + 2 * sum(shared))\n"];
