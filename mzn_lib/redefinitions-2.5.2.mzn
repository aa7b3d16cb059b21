% result = cells[row, column], with the cells given row by row.
predicate fzn_backend_element2d(
  var int: row, var int: column, int: first_row, int: first_column, int: columns,
  array[int] of var int: cells, var int: result
);

predicate array_var_int_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var int: xs, var int: y
) =
  let {
    set of int: rows = index_set_1of2(xs);
    set of int: columns = index_set_2of2(xs);
  } in
    idx1 in rows /\ idx2 in columns /\
    fzn_backend_element2d(idx1, idx2, min(rows), min(columns), card(columns), array1d(xs), y);

% The other types of cell are looked up in the flattened array.
function var int: fzn_backend_flat_index(
  var int: row, var int: column, set of int: rows, set of int: columns
) = ((row - min(rows)) * card(columns) + column - min(columns) + 1) :: domain;

predicate array_var_bool_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var bool: xs, var bool: y
) =
  array_var_bool_element(
    fzn_backend_flat_index(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
  );

predicate array_var_float_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var float: xs, var float: y
) =
  array_var_float_element(
    fzn_backend_flat_index(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
  );

predicate array_var_set_element2d_nonshifted(
  var int: idx1, var int: idx2, array[int, int] of var set of int: xs, var set of int: y
) =
  array_var_set_element(
    fzn_backend_flat_index(idx1, idx2, index_set_1of2(xs), index_set_2of2(xs)), array1d(xs), y
  );
