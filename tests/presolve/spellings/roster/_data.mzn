% Employee shift scheduling (Curtois and Qu, 2014). Work rules are hard; cover and requests are soft.
include "globals.mzn";

int: days; int: staff; int: shifts;
set of int: DAY = 1..days;      % day 1 is a Monday
set of int: STAFF = 1..staff;
set of int: SHIFT = 1..shifts;
set of int: WEEK = 1..days div 7;

array[SHIFT] of int: minutes;
array[SHIFT, SHIFT] of bool: cannot_follow;   % [today, tomorrow]
array[STAFF, SHIFT] of int: max_shifts;
array[STAFF] of int: max_minutes; array[STAFF] of int: min_minutes;
array[STAFF] of int: max_run; array[STAFF] of int: min_run; array[STAFF] of int: min_rest;
array[STAFF] of int: max_weekends;
array[int, 1..2] of int: days_off;            % staff, day
array[int, 1..4] of int: wanted;              % staff, day, shift, weight
array[int, 1..4] of int: unwanted;
array[DAY, SHIFT] of int: required;
array[DAY, SHIFT] of int: shortage_cost; array[DAY, SHIFT] of int: excess_cost;
