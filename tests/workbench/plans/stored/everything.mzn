% A decision of each type. The plans beside this file were saved in version 1, and must keep opening.
enum NURSE = {Ann, 'Öz, "Lena"', '=1+1', 'Total Off', '7'};
enum SHIFT = {Off, 'Late shift', '@home'};
enum ROOM = Own(1..2) ++ {Hall};
enum SPARE = anon_enum(2);
array[NURSE, 0..2] of var SHIFT: roster;
array[SPARE, ROOM, -1..0] of var bool: is_used;
array[NURSE] of var opt 1..4: day_off;
array[ROOM] of var set of NURSE: team;
array[1..2] of var set of 1..5: Team;
array[1..0] of var 1..2: nothing;
var ROOM: room;
var -9.0..9.0: rate;
var int: large;
var opt SHIFT: extra;
var int: defined = large + 1;
