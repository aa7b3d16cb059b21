% A department's week of lectures, in periods and rooms.
%
% No room, teacher or year may have two lectures at once. Every student should have a seat, a
% course should meet at most once a day, and it should keep to one room.
include "all_different.mzn";
include "soft_gcc.mzn";
include "strictly_increasing.mzn";

enum COURSE;
enum ROOM;
enum TEACHER;
enum DAY;
int: hours;  % in a day

array[COURSE] of int: lectures;
array[COURSE] of int: students;
array[COURSE] of TEACHER: teacher;
array[TEACHER] of set of DAY: days_in;
array[ROOM] of int: seats;
array[int] of set of COURSE: years;

set of int: PERIOD = 0..card(DAY) * hours - 1;
set of int: LECTURE = 1..sum(lectures);
array[LECTURE] of COURSE: course = [c | c in COURSE, k in 1..lectures[c]];
array[COURSE] of set of LECTURE: of_course =
  array1d(COURSE, [{l | l in LECTURE where course[l] = c} | c in COURSE]);

% Two arrays of one shape: local search moves a lecture's period and room together.
array[LECTURE] of var PERIOD: period;
array[LECTURE] of var ROOM: room;

constraint forall(l in LECTURE)(
  period[l] in {(d - 1) * hours + h | d in days_in[teacher[course[l]]], h in 0..hours - 1});
constraint all_different(l in LECTURE)(period[l] * card(ROOM) + room[l]);
constraint forall(t in TEACHER)(all_different(l in LECTURE where teacher[course[l]] = t)(period[l]));
constraint forall(year in years)(all_different(c in year, l in of_course[c])(period[l]));
% This only breaks a symmetry. It helps the proof, and local search sees through it.
constraint forall(c in COURSE)(strictly_increasing([period[l] | l in of_course[c]]));

var int: standing = sum(l in LECTURE)(
  array1d(ROOM, [max(0, students[course[l]] - s) | s in seats])[room[l]]);
var int: repeats = sum(c in COURSE)(
  soft_all_different_violation([period[l] div hours | l in of_course[c]]));
var int: extra_rooms = sum(c in COURSE)(sum(r in ROOM)(exists(l in of_course[c])(room[l] = r)) - 1);

solve minimize standing + 5 * repeats + extra_rooms;

function string: cell(string: text) = format_justify_string(-12, text);

output [cell("")] ++ [cell(show(r)) | r in ROOM] ++ ["\n"];
output [
  cell("\(d) \(h + 1)") ++ concat(r in ROOM)(cell(concat(
    l in LECTURE where fix(period[l]) = (d - 1) * hours + h /\ fix(room[l]) = r)(show(course[l])))
  ) ++ "\n"
| d in DAY, h in 0..hours - 1];
output ["\nStanding: \(standing). Twice in a day: \(repeats). Extra rooms: \(extra_rooms).\n"];
output ["Cost: \(standing + 5 * repeats + extra_rooms)\n"];
