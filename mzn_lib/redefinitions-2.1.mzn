predicate float_in(var float: x, float: l, float: u) = l <= x /\ x <= u;

% x lies in one of the ranges whose ends are listed. Single values make x an integer decision.
predicate float_dom(var float: x, array[int] of float: as);

predicate float_dom_reif(var float: x, array[int] of float: as, var bool: b) =
  (b <-> exists(i in 1..length(as) div 2)(float_in(x, as[2 * i - 1], as[2 * i])));
