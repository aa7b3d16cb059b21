% Guests at a banquet. Tables are full, and those who have fallen out sit apart. Each pair of friends
% at different tables costs 3, each table pays for an uneven mix of the young, and for each language
% beyond two. The data is drawn around a hidden plan, with noise, so the best cost is not known.
include "globals.mzn";
int: tables = 30; int: seats = 8; int: guests = tables * seats;
set of int: GUEST = 1..guests; set of int: TABLE = 1..tables; set of int: LANGUAGE = 1..8;
function int: draw(int: a, int: b, int: n) = (a * a * 7919 + b * b * 6007 + a * b * 433 + a * 53) mod 10007 mod n;
array[GUEST] of TABLE: hidden = [1 + (g * 77 mod guests) div seats | g in GUEST];
array[GUEST] of bool: young = [draw(g, 1, 2) = 0 | g in GUEST];
array[GUEST] of LANGUAGE: language = [1 + (hidden[g] + draw(g, 2, 3)) mod 8 | g in GUEST];

array[GUEST] of var TABLE: table_of;
constraint global_cardinality(table_of, [t | t in TABLE], [seats | t in TABLE]);
constraint forall(a, b in GUEST where a < b /\ hidden[a] != hidden[b] /\ draw(a, b, 12) = 0)(
  table_of[a] != table_of[b]);

var int: parted = sum(a, b in GUEST where a < b /\ draw(b, a, if hidden[a] = hidden[b] then 5 else 90 endif) = 0)(
  table_of[a] != table_of[b]);
var int: uneven = sum(t in TABLE)(abs(sum(g in GUEST where young[g])(table_of[g] = t) - seats div 2));
var int: babel = sum(t in TABLE)(
  max(0, sum(l in LANGUAGE)(exists(g in GUEST where language[g] = l)(table_of[g] = t)) - 2));
solve minimize 3 * parted + 2 * uneven + babel;
