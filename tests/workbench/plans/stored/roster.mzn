enum NURSE = {Ann, 'Öz, "Lena"', '=1+1', 'Total Off', '7'};
enum SHIFT = {Off, 'Late shift', '@home'};
array[NURSE, 0..2] of var SHIFT: roster;
var int: large;
