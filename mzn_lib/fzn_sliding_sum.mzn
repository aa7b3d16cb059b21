% A short window is summed by itself, so that one variable only touches its neighbours' sums.
% Long windows are differences of running totals, whose size does not grow with the window.
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array[int] of var int: xs) =
  let {
    array[int] of var int: x = array1d(xs);
    set of int: starts = 1..length(x) - window_size + 1;
  } in
    if window_size <= 32 then
      forall(first in starts)(
        let { array[int] of var int: window = [x[i] | i in first..first + window_size - 1] } in
          low <= sum(window) /\ sum(window) <= up
      )
    else
      let { array[0..length(x)] of var int: so_far } in
        so_far[0] = 0 /\
        forall(i in index_set(x))(so_far[i] = so_far[i - 1] + x[i]) /\
        forall(first in starts)(
          so_far[first - 1] + low <= so_far[first + window_size - 1] /\
          so_far[first + window_size - 1] <= so_far[first - 1] + up
        )
    endif;
