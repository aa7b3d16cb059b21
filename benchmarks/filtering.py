"""How soft_gcc scales: root filtering and one full dive, each size in a process of its own.

make bench-filtering
"""

import gc
import random
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import psutil

from fzn_backend.dispatch.loader import LoadedModel
from fzn_backend.flatzinc.items import Argument, Constraint, FlatModel, IntSet, Variable
from fzn_backend.propagators.cardinality.bottlenecks import find_bottlenecks
from fzn_backend.propagators.cardinality.quota import Quota
from fzn_backend.search.branching.branchers import Remaining
from fzn_backend.search.tree import SOLVED, Tree
from fzn_backend.support.clock import Clock
from fzn_backend.support.ranges import ranges_of

REPEATS = 3
Shape = tuple[list[IntSet], list[Quota]]


def short_domains(size: int) -> Shape:
    """Four values a variable, and quotas that nearly add up to the number of variables."""
    rng = random.Random(size)
    values = range(size // 4)
    domains = [IntSet(ranges_of(rng.sample(values, 4))) for _ in range(size)]
    lows = [rng.choice([0, 3, 5, 7]) for _ in values]
    return domains, [Quota(value, low, low + rng.randint(0, 1)) for value, low in enumerate(lows)]


def weighted(size: int) -> Shape:
    domains, quotas = short_domains(size)
    return domains, [Quota(quota.value, quota.lbound, quota.ubound, 100, 1) for quota in quotas]


def chain(size: int) -> Shape:
    """The last variable can only take the first value, which moves every other one along."""
    domains = [IntSet([(x, x + 1)]) for x in range(size - 1)] + [IntSet([(0, 0)])]
    return domains, [Quota(value, 0, 1) for value in range(size)]


def wide_domains(size: int) -> Shape:
    quotas = [Quota(value, size // 8, size // 8) for value in range(5, 10**9, 10**8)]
    return [IntSet([(0, 10**9)]) for _ in range(size)], quotas


CASES: list[tuple[Callable[[int], Shape], int]] = [
    *[(shape, size) for shape in (short_domains, weighted) for size in (1_000, 10_000, 100_000)],
    (chain, 100_000),
    (wide_domains, 1_000),
]


class Figures(NamedTuple):
    root_seconds: float
    megabytes: float
    dive_seconds: float
    dive_work: int  # in the solver's own count, which no cache affects
    failures: int


def tight_model(domains: list[IntSet], quotas: list[Quota]) -> FlatModel:
    """z is the least violation, where there is most to filter."""
    model = FlatModel("benchmark")
    model.variables.extend(Variable(i, f"x{i}", False, x, False) for i, x in enumerate(domains))
    columns: list[Argument] = [
        [getattr(quota, name) for quota in quotas]
        for name in ("value", "lbound", "ubound", "shortage_cost", "excess_cost")
    ]
    is_weighted = any(quota.shortage_cost != 1 for quota in quotas)
    least, _ = find_bottlenecks(list(domains), quotas)
    arguments: list[Argument] = [list(model.variables), *columns[: 5 if is_weighted else 3], least]
    name = "soft_gcc_weighted" if is_weighted else "soft_gcc"
    model.constraints.append(Constraint(name, arguments, False, 1, 1))
    return model


def measure(shape: Callable[[int], Shape], size: int) -> Figures:
    """The root's figures include posting the constraint."""
    gc.disable()
    model = tight_model(*shape(size))
    memory_before, start = psutil.Process().memory_info().rss, time.process_time()
    engine = LoadedModel(model, [], Clock(lambda: None), 0).problem.engine
    engine.clauses.spread_watches()
    assert engine.propagate()
    at_root = time.process_time()
    memory = psutil.Process().memory_info().rss - memory_before
    tree, clock = Tree(engine, learns=False), engine.domains.clock
    work_at_root = clock.work
    assert tree.run(Remaining(engine.domains, None), 1) == SOLVED
    dive = time.process_time() - at_root, clock.work - work_at_root
    return Figures(at_root - start, memory / 1e6, *dive, tree.failures)


def main() -> None:
    print("| shape | variables | root, s | memory, MB | dive, s | work a variable | failures |")
    print("| --- " * 7 + "|")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes:
        for shape, size in CASES:
            best = min(processes.submit(measure, shape, size).result() for _ in range(REPEATS))
            print(
                f"| {shape.__name__.replace('_', ' ')} | {size:,} | {best.root_seconds:.3f} "
                f"| {best.megabytes:.1f} | {best.dive_seconds:.3f} "
                f"| {best.dive_work // size:,} | {best.failures} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
