"""Random search annotations. None of them may change what the answer is."""

from fzn_backend.flatzinc.items import Annotation

VARIABLE_CHOICES = [
    "input_order",
    "first_fail",
    "anti_first_fail",
    "smallest",
    "largest",
    "occurrence",
    "most_constrained",
    "max_regret",
    "dom_w_deg",
    "impact",
]
VALUE_CHOICES = [
    "indomain",
    "indomain_min",
    "indomain_max",
    "indomain_middle",
    "indomain_median",
    "indomain_random",
    "indomain_split",
    "indomain_split_random",
    "indomain_reverse_split",
    "indomain_interval",
    "outdomain_min",
    "outdomain_max",
    "outdomain_median",
    "outdomain_random",
]


def random_search(build):
    kinds = ((0.6, _branching), (0.2, _restarts), (0.1, _warm_start), (0.06, _neighbourhood))
    annotations = [make(build) for probability, make in kinds if build.chance(probability)]
    build.rng.shuffle(annotations)
    return tuple(annotations)


def _annotation(name, *arguments):
    return Annotation(name, list(arguments))


def _some_variables(build, boolean, wide=True):
    chosen = [
        declared.variable
        for declared in build.declarations
        if declared.variable.is_bool == boolean
        and (wide or not declared.loose)
        and build.chance(0.7)
    ]
    build.rng.shuffle(chosen)
    if build.chance(0.1):
        chosen += [*chosen[:1], True if boolean else 1]
    return chosen


def _branching(build):
    if build.chance(0.25):
        steps = [_branching(build) for _ in range(build.between(0, 3))]
        return _annotation("seq_search", steps + [_warm_start(build)] * build.chance(0.1))
    boolean, value_choice = build.chance(0.25), build.rng.choice(VALUE_CHOICES)
    return _annotation(
        "bool_search" if boolean else "int_search",
        # Excluding the values of a wide domain one by one rightly takes for ever.
        _some_variables(build, boolean, wide=not value_choice.startswith("outdomain")),
        _annotation(build.rng.choice(VARIABLE_CHOICES)),
        _annotation(value_choice),
        _annotation("complete"),
    )


def _restarts(build):
    scale = build.rng.choice((1, 2, 10, 100))
    return build.rng.choice(
        [
            _annotation("restart_none"),
            _annotation("restart_constant", scale),
            _annotation("restart_linear", scale),
            _annotation("restart_luby", scale),
            _annotation("restart_geometric", 1.5, scale),
        ]
    )


def _warm_start(build):
    if build.chance(0.2):
        return _annotation("warm_start_array", [_warm_start(build), _warm_start(build)])
    boolean = build.chance(0.3)
    x = _some_variables(build, boolean)
    guesses = [build.chance(0.5) if boolean else build.number() for _ in x]
    return _annotation("warm_start", x, guesses)


def _neighbourhood(build):
    kept_percent = build.rng.choice((0, 30, 80, 100))
    return _annotation("relax_and_reconstruct", _some_variables(build, False), kept_percent)
