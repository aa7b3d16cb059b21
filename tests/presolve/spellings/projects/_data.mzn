% Each student gets a project from their own short list; some pairs must be kept apart.
% Projects want between low and up students. Minimise the places missing or overfilled.
include "globals.mzn";

int: students; int: projects;
set of int: STUDENT = 1..students;
set of int: PROJECT = 1..projects;
array[STUDENT] of set of PROJECT: choices;
array[PROJECT] of int: low;
array[PROJECT] of int: up;
array[int, 1..2] of int: apart;
set of int: PAIR = index_set_1of2(apart);
