"""Random models with levels against enumeration: python -m tests.levels COUNT."""

from fzn_backend.workbench.driver.solver import write_solver_config
from tests.levels.campaign import check_in_short_turns, check_through_minizinc
from tests.levels.generator import instance
from tests.minizinc_support import MiniZinc
from tests.seeded_campaign import parser_for, run_campaign

parser = parser_for(__doc__)
parser.add_argument("--kinds", nargs="+", default=["hierarchy", "wide", "weights"])
parser.add_argument("--short-turns", action="store_true", help="solve in this process")
arguments = parser.parse_args()


def draw(seed):
    return instance(seed, arguments.kinds[seed % len(arguments.kinds)])


def check(drawn, folder):
    write_solver_config(config := folder / "solver.msc")
    solve = check_in_short_turns if arguments.short_turns else check_through_minizinc
    solve(drawn, MiniZinc(["--solver", config], folder))


run_campaign(arguments, draw, check, lambda drawn: drawn.flags)
