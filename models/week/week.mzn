% week.mzn
enum NURSE = {Ann, Bo, Cy, Di};
enum DAY = {Fri, Sat, Sun};
enum SHIFT = {Off, Day};
array[NURSE, DAY] of var SHIFT: roster;
constraint :: "cover" forall(d in DAY)(count(roster[.., d], Day) >= 2);
constraint :: "half a weekend" forall(n in NURSE)(roster[n, Sat] = Off \/ roster[n, Sun] = Off);
constraint :: "leave" forall(d in Sat..Sun)(roster[Di, d] = Off);
