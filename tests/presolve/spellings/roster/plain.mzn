% Integers, implications and max().
include "_integers.mzn";

constraint successions() /\ totals() /\ runs() /\ weekends();
solve minimize cover_cost() + request_cost;
