"""A call of each standard global, and other rules that could outlive their switch."""

import re

# Each variable's declaration, its entries, and their values.
VARIABLES = {
    "x": ("array[1..3] of var 0..4", ["x[1]", "x[2]", "x[3]"], range(5)),
    "y": ("array[1..3] of var 0..4", ["y[1]", "y[2]", "y[3]"], range(5)),
    "n": ("var -1..4", ["n"], range(-1, 5)),
    "p": ("array[1..3] of var bool", ["p[1]", "p[2]", "p[3]"], ["false", "true"]),
    "q": ("array[1..2] of var bool", ["q[1]", "q[2]"], ["false", "true"]),
    "s": ("array[1..2] of var set of 0..3", ["s[1]", "s[2]"], ["{}", "{0}", "{1, 2}", "{1, 3}"]),
    "o": ("array[1..3] of var opt 0..3", ["o[1]", "o[2]", "o[3]"], ["<>", 0, 1, 3]),
}

# What the capital letters in a call stand for.
SHAPES = {
    "variable": {"X": "x", "Y": "y", "N": "n", "P": "p", "Q": "q", "S": "s", "O": "o"},
    "fixed": {
        "X": "[x[1], 2, x[3]]",
        "Y": "[3, 1, 2]",
        "N": "n",
        "P": "[true, p[2], p[3]]",
        "Q": "[true, q[2]]",
        "S": "[s[1], {1, 2}]",
        "O": "[o[1], o[2], 1]",
    },
    "repeated": {
        "X": "[x[1], x[1], x[3]]",
        "Y": "[x[3], y[2], y[2]]",
        "N": "x[3]",
        "P": "[p[1], p[1], p[3]]",
        "Q": "[p[1], p[1]]",
        "S": "[s[1], s[1]]",
        "O": "[o[1], o[1], o[3]]",
    },
}

PATH = "[1, 2], [2, 3]"  # a graph's edges, from and to
MATRIX = "array2d(1..2, 1..3, X ++ Y)"
BITS = "array2d(1..2, 1..2, [bool2int(bit) | bit in Q ++ P[2..3]])"
DIAGRAM = "3, [1, 2, 3], 3, [1, 2, 3], [{1, 2}, {2}, {1, 3}]"
BOXES = "1, [|2|1|], [|0|0|], [{1}, {2}], array2d(1..3, 1..1, X), Y"
GLOBALS = f"""
    all_different(X); all_different(O); alldifferent_except(X, {{1}});
    alldifferent_except_0(X); all_disjoint(S); all_equal(X); all_equal(S);
    alternative(o[1], N, O, Y); among(N, X, {{1, 2}}); arg_sort(X, Y); N = arg_min(X);
    maximum_arg(X, N); at_least(2, X, 1); at_most(1, X, 2); at_most1(S); exactly(2, X, 2);
    bin_packing(3, X, [2, 2, 3]); bin_packing_capa([3, 4], X, [2, 2, 3]);
    bin_packing_load(Y, X, [1, 2, 3]); bounded_path(3, 2, {PATH}, [1, 2], x[1], x[2], P, Q, N);
    bounded_dpath(3, 2, {PATH}, [1, 2], x[1], x[2], P, Q, N); circuit(X); circuit(O);
    connected({PATH}, P, Q); dconnected({PATH}, P, Q);
    cost_mdd(X, {DIAGRAM}, [1, 1, 1], [2, 3, 0], N);
    cost_regular(X, 2, 2, [|1, 2|0, 1|], 1, {{1}}, [|1, 2|0, 1|], N); count(X, y[1], N);
    cumulative(X, [2, 2, 1], Y, N); cumulative(X, Y, [3, 3, 4], N); cumulative(O, Y, [3, 3, 4], N);
    dag({PATH}, P, Q); decreasing(X); diffn(X, Y, [2, 2, 1], [1, 2, 2]);
    diffn_nonstrict(X, Y, Y, [1, 0, 2]); diffn_k({MATRIX}, [|2, 2, 2|1, 2, 3|]);
    diffn_nonstrict_k({MATRIX}, [|2, 2, 2|1, 2, 3|]); disjoint(S[1], S[2]); disjunctive(X, Y);
    disjunctive(O, Y); disjunctive_strict(X, Y); disjunctive_strict(O, Y);
    distribute(Y, [1, 2, N], X); element(N, X, y[1]); geost({BOXES});
    geost_bb({BOXES}, [0], [N]); geost_smallest_bb({BOXES}, [0], [N]);
    global_cardinality(X, [1, 2, 3], Y); global_cardinality(O, [1, 2, 3], Y);
    global_cardinality(X, [1, 2], [1, 1], [1, 2]); global_cardinality_closed(X, [1, 2, 3], Y);
    global_cardinality_closed(X, [1, 2], [1, 1], [1, 2]); global_cardinality(S, [1, 2, 3], Y);
    global_cardinality_low_up(X, [1, 2], [1, 1], [1, 2]); global_cardinality(X, [1, 2, 3]) = Y;
    global_cardinality_low_up_closed(X, [1, 2], [1, 1], [1, 2]); increasing(X); increasing(P);
    int_set_channel(X, S); inverse(X, Y); inverse(X)[1] = N; inverse_in_range(X, Y);
    inverse_set(S, [s[2], {{1}}]); knapsack([1, 2, 1], [1, 1, 2], X, N, y[1]); lex_greater(X, Y);
    lex_greatereq(X, Y); lex_less(X, Y); lex_lesseq(X, Y); lex_chain_less({MATRIX});
    lex_chain_lesseq({MATRIX}); lex_chain_greater({MATRIX}); lex_chain_greatereq({MATRIX});
    lex_chain_lesseq_orbitope({BITS}, 1); lex_chain_greatereq_orbitope({BITS}, 1);
    lex2({MATRIX}); lex2_strict({MATRIX}); strict_lex2({MATRIX});
    link_set_to_booleans(s[1], array1d(0..3, P ++ [q[1]])); maximum(N, X); minimum(N, X);
    mdd(X, {DIAGRAM}, [2, 3, 0]); member(X, N);
    network_flow([|1, 2|2, 3|1, 3|], [3, 0, -3], X); nvalue(N, X); nvalue(X) = N;
    network_flow_cost([|1, 2|2, 3|1, 3|], [3, 0, -3], [1, 0, 1], X, N); partition_set(S, 1..3);
    path(3, 2, {PATH}, x[1], N, P, Q); dpath(3, 2, {PATH}, x[1], N, P, Q);
    range(array1d(0..3, X ++ [1]), S[1], S[2]); reachable(3, 2, {PATH}, N, P, Q);
    dreachable(3, 2, {PATH}, N, P, Q); regular(X, 2, 2, [|1, 2|0, 1|], 1, {{1}});
    regular(X, 2, 2..3, array2d(1..2, 2..3, [1, 2, 0, 1]), 1, {{1}}); regular(X, "1* 2 (1|3)");
    regular_nfa(X, 2, 2, [|{{1}}, {{1, 2}}|{{}}, {{1}}|], 1, {{1}});
    roots(array1d(0..3, X ++ [1]), S[1], S[2]);
    seq_precede_chain(X); sliding_sum(3, 4, 2, X); sort(X, Y); sort(X) = Y; span(o[1], N, O, Y);
    steiner(3, 2, {PATH}, [1, 2], P, Q, N); dsteiner(3, 2, {PATH}, [1, 2], x[1], P, Q, N);
    strictly_decreasing(X); strictly_increasing(X); subcircuit(X); subgraph({PATH}, P, Q);
    sum_pred(N, [{{1}}, {{1, 2}}], [1, 2], X[1]); sum_set([1, 2], [1, 2], S[1], N);
    symmetric_all_different(X); table(X, [|1, 2, 3|2, 2, 1|]); table(Q, [|true, false|]);
    table(O, [|1, <>, 3|<>, 1, 1|]); tree(3, 2, {PATH}, N, P, Q); dtree(3, 2, {PATH}, N, P, Q);
    value_precede(1, 2, X); value_precede_chain([1, 2, 3], X);
    weighted_spanning_tree(3, 2, {PATH}, [1, 2], Q, N); write(X, N, 1, Y);
    d_weighted_spanning_tree(3, 2, {PATH}, [1, 2], x[1], Q, N); writes(X, [N], [1], Y);
    writes_seq(X, [N], [1], Y); soft_gcc(X, [1, 2], [2, 2], [2, 3], N);
    soft_at_least(X, [1, 2], [2, 2], N); soft_at_most(X, [2], [0], N); soft_all_different(X, N);
    N = arg_max(X); minimum_arg(X, N); geost_nonoverlap_k(X, [1, 2, 1], Y, [2, 2, 1]);
    lex_chain({MATRIX}); lex_leq(X, Y); lex_lt(P, [q[1], q[2], p[1]]); alldifferent(X);
    all_different_except(X, {{1}}); all_different_except_0(X); atleast(2, X, 1); atmost(1, X, 2);
    atmost1(S)
"""

DEGENERATE = """
    cumulative([x[1]], [2], [3], n); cumulative(x, [0, 0, 1], [9, 1, 2], n);
    cumulative(x, [1, 1, 1], [4, 4, 4], n); cumulative(x, y, [5, 3, 3], 4);
    cumulative([1, 1], [1, 1], [2, 2], n); cumulative(x, [1, 1, 1], [0, 0, 0], n);
    disjunctive([x[1]], [n]); disjunctive(x, [n, 0, 1]); disjunctive_strict([1, 1], [n, y[1]]);
    all_different([n, 1]); all_different([n, 1, 1]); all_different(i in 1..3)(x[i] + i);
    all_different(s); all_different([<>, o[2], 1]); cumulative([<>, o[2]], [2, 2], [4, 3], n);
    circuit([n]); circuit([n, 1]); subcircuit([n]); inverse([n], [x[1]]); inverse([n], x);
    table([n], [|2|]); table([n, 1], [|2, 2|]); regular([n], 1, 1, [|1|], 1, {1});
    global_cardinality([1, 1], [1], [n]); global_cardinality(x, [7], [n]);
    global_cardinality([n], [1], [1], [1]); global_cardinality_closed([n], [2], [x[1]]);
    global_cardinality(x[1..0], [1], [n]); nvalue(n, [x[1]]); nvalue(n, [1, 2]);
    sliding_sum(2, 2, 1, x); bin_packing_load([n], [1, 1], [1, 2]); maximum(n, [2]);
    soft_gcc(x[1..0], [1], [2], [2], n); soft_gcc([1, 1], [1], [0], [0], n)
"""

# The helpers that a rule calls, and the rule.
OWN_RULES = [
    ("", "x[n] > 0"),
    ("", "4 div n > x[1]"),
    ("", "deopt(o[1]) > n"),
    ("", "min(s[1]) > n"),
    ("", "let { var 1..2: part = n } in part >= x[1]"),
    ("", "let { constraint n > 1 } in x[1] < n"),
    ("", "let { var int: entry = x[n] } in entry > 0"),
    ("", "forall(i in 1..2)(let { var int: entry = y[x[i]] } in entry > 0)"),
    ("", "let { var int: first = min(s[1]) } in first > n"),
    ("predicate low(var int: v) = v < 2;", "low(max(s[1]))"),
    ("", "redundant_constraint(cumulative(x, [2, 2, 2], [3, 3, 4], n))"),
    ("", "if n > 0 then all_different(x) else x[n + 2] = 1 endif"),
    ("predicate low(var 1..2: v) = v < 2;", "low(n)"),
    ("predicate low(var int: v) = v < 2;", "low(x[n])"),
    ("predicate fits(var int: v) = cumulative(x, [2, 2, 2], [3, 3, 4], v);", "fits(n)"),
    ("predicate even(var int: v) = let { var 1..2: half } in v = 2 * half;", "even(n)"),
    ("function var 1..2: same(var int: v) = v;", "same(n) > x[1]"),
    (
        "function var int: half(var int: v) = let { constraint v mod 2 = 0 } in v div 2;",
        "half(n) > x[1]",
    ),
]

# MiniZinc leaves a part of these in force whatever their switch says. Only deleting them helps.
BEYOND_A_SWITCH = [
    ("", "all_different([s[1], {1, 2}])"),
    ("", f"mdd_nondet(x, {DIAGRAM}, [2, 3, 0])"),
    ("", "piecewise_linear(n, x[1], [0.0, 2.0], [0.0, 4.0])"),
    ("", "all_different([x[n], y[1]])"),
    ("", "cumulative(x, [1, 1, 1], [1, 1, 1], 4 div n)"),
    ("", "all_different(i in 1..2)(y[x[i]])"),
    ("", "forall(entry in [x[n], y[1]])(entry > 0)"),
    (
        "function var int: big(var int: v) :: promise_total = let { constraint v > 1 } in v;",
        "big(n) > x[1]",
    ),
]


def calls(text):
    return [call.strip() for call in text.split(";")]


def shaped(call, shape):
    return re.sub(r"\b[XYNPQSO]\b", lambda letter: SHAPES[shape][letter[0]], call)


RULES = [
    *(("", shaped(call, shape)) for call in calls(GLOBALS) for shape in SHAPES),
    *(("", call) for call in calls(DEGENERATE)),
    *OWN_RULES,
]
