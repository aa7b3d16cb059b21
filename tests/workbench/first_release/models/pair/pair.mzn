var 1..5: x; var 1..5: y; constraint x != y; solve maximize x + y;
