% Frequencies for radio links. The two directions of a link are a fixed distance apart. Transmitters
% that are near each other must keep a distance, and those a little further off pay for being too close.
int: links = 120; int: channels = 40; int: duplex = 20;
set of int: SENDER = 1..2 * links;
function int: draw(int: a, int: b, int: n) = (a * a * 7919 + b * b * 6007 + a * b * 433 + a * 53) mod 10007 mod n;
array[SENDER] of int: east = [draw(s, 3, 100) | s in SENDER];
array[SENDER] of int: north = [draw(s, 5, 100) | s in SENDER];
function int: apart(int: a, int: b) = abs(east[a] - east[b]) + abs(north[a] - north[b]);

array[SENDER] of var 1..channels: channel;
constraint forall(l in 1..links)(abs(channel[2 * l - 1] - channel[2 * l]) = duplex);
constraint forall(a, b in SENDER where a < b /\ apart(a, b) <= 7)(abs(channel[a] - channel[b]) >= 3);

solve minimize sum(a, b in SENDER where a < b /\ apart(a, b) in 8..26)(
  if apart(a, b) <= 14 then 10 * (abs(channel[a] - channel[b]) < 4) else abs(channel[a] - channel[b]) < 2 endif);
