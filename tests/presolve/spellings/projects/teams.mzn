% A set of students for each project, and the greatest of three.
include "_data.mzn";

array[PROJECT] of var set of STUDENT: team;

constraint forall(p in PROJECT)(team[p] subset {s | s in STUDENT where p in choices[s]});
constraint partition_set(team, STUDENT);
constraint forall(i in PAIR, p in PROJECT)(not ({apart[i, 1], apart[i, 2]} subset team[p]));
solve minimize sum(p in PROJECT)(max([0, low[p] - card(team[p]), card(team[p]) - up[p]]));
