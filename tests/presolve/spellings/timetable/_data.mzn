% Each class has one teacher in each period. A teacher should be in one room at a time, and a
% class should see each teacher within its quota. Availability makes both impossible at once.
include "globals.mzn";

int: classes; int: periods; int: teachers;
set of int: CLASS = 1..classes;
set of int: PERIOD = 1..periods;
set of int: TEACHER = 1..teachers;
array[CLASS] of set of TEACHER: qualified;
array[PERIOD] of set of TEACHER: available;
array[CLASS, TEACHER] of int: low;
array[CLASS, TEACHER] of int: up;
