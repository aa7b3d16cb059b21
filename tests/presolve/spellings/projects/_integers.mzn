include "_data.mzn";

array[STUDENT] of var PROJECT: project;
constraint forall(s in STUDENT)(project[s] in choices[s]);
constraint forall(i in PAIR)(project[apart[i, 1]] != project[apart[i, 2]]);
