"""What the user asked of one run."""

from fzn_backend.solving.stopping import Gap


class Options:
    """The standard flags of a FlatZinc solver, and our own."""

    def __init__(
        self,
        *,
        all_solutions: bool = False,
        intermediate: bool = False,
        solution_limit: int | None = None,
        free: bool = False,
        seed: int = 0,
        statistics: bool = False,
        time_limit_ms: int | None = None,
        gap: Gap | None = None,
        stall_ms: int | None = None,
        verbose: bool = False,
        processes: int = 1,
        learning: bool = True,
        verify: bool = False,
        encoding: str = "by size",
        presolve: bool = True,
        without: list[str] | None = None,
    ) -> None:
        self.all_solutions = all_solutions
        self.intermediate = intermediate
        self.solution_limit = solution_limit
        self.free = free
        self.seed = seed
        self.statistics = statistics
        self.time_limit_ms = time_limit_ms
        self.gap = gap
        self.stall_ms = stall_ms
        self.verbose = verbose
        self.processes = processes
        self.learning = learning
        self.verify = verify
        self.encoding = encoding  # for tests: one of `allowance.ENCODINGS`
        self.presolve = presolve and learning
        self.without = without or []  # the names of strategies
