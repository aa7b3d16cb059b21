% A shift for each employee and day, or 0.
include "_rules.mzn";

array[STAFF, DAY] of var 0..shifts: roster :: add_to_output;
on = array3d(STAFF, DAY, SHIFT, [x = s | x in roster, s in SHIFT]);
works = array2d(STAFF, DAY, [x > 0 | x in roster]);
