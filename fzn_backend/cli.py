"""The `fzn-backend` command."""

import argparse
import gc
import os
import sys
from typing import Final, NoReturn

from fzn_backend import __version__
from fzn_backend.errors import InternalError, UserError, is_out_of_memory
from fzn_backend.solving.options import Options
from fzn_backend.solving.stopping import Gap, Stopper

WORKBENCH_COMMANDS: Final = {
    "solve": "solve a MiniZinc model, and print each better solution",
    "explain": "say what the best solution misses, and why",
    "check": "list every rule that a plan breaks, and its costs",
    "register": "let MiniZinc and its IDE find this solver",
    "unregister": "undo that",
    "compare": "run one model on several solvers",
    "bench": "hold a contest between solvers",
    "portable-lib": "print the folder that gives other solvers the soft constraints",
}

BAD_INPUT: Final = 1
WRONG_USAGE: Final = 2
OUT_OF_MEMORY: Final = 3
INTERNAL_ERROR: Final = 4

# A loaded model has millions of objects. Held here, they are never freed one by one.
_alive_until_exit: Final[list[object]] = []


def main() -> NoReturn:
    arguments = sys.argv[1:]
    if arguments and arguments[0] in WORKBENCH_COMMANDS:
        sys.exit(_run_workbench(arguments))
    if advice := _advice(arguments):
        sys.exit(_complain(advice, WRONG_USAGE))
    code = _run_solver(arguments)
    sys.stderr.flush()
    os._exit(code)


def _advice(arguments: list[str]) -> str:
    """The command that was meant, unless the arguments are those of a FlatZinc solver."""
    first = arguments[0] if arguments else "-"
    if first.replace("-", "").isalpha() and first[0] != "-" and not os.access(first, os.F_OK):
        from difflib import get_close_matches

        for command in get_close_matches(first, WORKBENCH_COMMANDS, 1):
            return _suggestion(f"{first} is no command or file", command, arguments[1:])
    if not any(word.lower().endswith((".mzn", ".dzn")) for word in arguments):
        return ""
    for place, word in enumerate(arguments):
        if word in WORKBENCH_COMMANDS:
            rest = arguments[:place] + arguments[place + 1 :]
            return _suggestion("the command comes first", word, rest)
    return _suggestion("a MiniZinc model needs a command", "solve", arguments)


def _suggestion(cause: str, command: str, arguments: list[str]) -> str:
    import shlex

    return f"{cause}. Try: {shlex.join(['fzn-backend', command, *arguments])}"


def _run_workbench(arguments: list[str]) -> int:
    from fzn_backend.workbench.cli import main as workbench

    try:
        return workbench(arguments)
    except UserError as error:
        return _complain(str(error), BAD_INPUT)


def _run_solver(arguments: list[str]) -> int:
    flags = vars(_parser().parse_args(arguments))
    path = flags.pop("model")
    if flags["solution_limit"] == 0:
        flags |= {"solution_limit": None, "all_solutions": True}
    try:
        _solve(path, Options(**flags))
    except BrokenPipeError:
        pass
    except UserError as error:
        return _complain(str(error), BAD_INPUT)
    except OSError as error:
        return _complain(f"cannot write the output: {error.strerror}", BAD_INPUT)
    except Exception as error:
        if is_out_of_memory(error):
            _alive_until_exit.clear()
            return _complain("out of memory", OUT_OF_MEMORY)
        return _admit(error, flags["verbose"])
    return 0


def _admit(error: Exception, shows_where: bool) -> int:
    cause = str(error) if isinstance(error, InternalError) else repr(error)
    if shows_where:
        sys.excepthook(type(error), error, error.__traceback__)
    hint = "" if shows_where else "; -v shows where"
    return _complain(f"internal error: {cause}{hint}", INTERNAL_ERROR)


def _solve(path: str, options: Options) -> None:
    stopper = Stopper(options.time_limit_ms)
    stopper.listen_for_signals()
    gc.disable()  # the solver makes no cycles as it runs, and a collection would pause it
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a thread for each core
    from fzn_backend.flatzinc.items import FlatModel
    from fzn_backend.flatzinc.reader import read_model
    from fzn_backend.solving.runner import Run

    def read() -> FlatModel:
        with stopper.waiting_for_input():
            return read_model(path, stopper.poll)

    run = Run(options, sys.stdout, stopper)
    _alive_until_exit.append(run)
    run.solve(read)


def _complain(message: str, code: int) -> int:
    print(f"fzn-backend: {message}", file=sys.stderr)
    return code


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from fzn_backend.solving.runner import IS_COMPILED

        print(f"fzn-backend {__version__} ({'compiled' if IS_COMPILED else 'interpreted'})")
        parser.exit()


def _natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 0")
    return int(text)


def _gap(text: str) -> Gap:
    number = text.strip().removesuffix("%").rstrip()
    if not (number.isascii() and number.replace(".", "", 1).isdecimal()):
        raise argparse.ArgumentTypeError(
            f"{text!r} is neither a number of at least 0, such as 50, nor a percentage, such as 2%"
        )
    return Gap(float(number), is_percentage="%" in text)


def _strategy(name: str) -> str:
    from fzn_backend.solving.strategies import STRATEGIES

    names = [entry.name for entry in STRATEGIES]
    if name not in names:
        raise argparse.ArgumentTypeError(f"{name!r} is no strategy. They are: {', '.join(names)}")
    return name


def _parser() -> argparse.ArgumentParser:
    commands = [f"  {name:<14}{job}" for name, job in WORKBENCH_COMMANDS.items()]
    parser = argparse.ArgumentParser(
        prog="fzn-backend",
        usage="%(prog)s solve model.mzn [data.dzn]\n"
        "       %(prog)s COMMAND ...\n"
        "       %(prog)s [flags] model.fzn",
        description="\n".join(["commands, each with its own --help:", *commands]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument_group("without a command, to solve FlatZinc").add_argument
    add("model", help="a .fzn or .fzn.json file, or - for standard input")
    add("-a", "--all-solutions", action="store_true", help="print all, or all improving, solutions")
    add("-i", "--intermediate", action="store_true", help="print each improving solution")
    add(
        "-n",
        "--num-solutions",
        dest="solution_limit",
        type=_natural,
        metavar="N",
        help="stop after N solutions; 0 is the same as -a",
    )
    add(
        "-f",
        "--free-search",
        dest="free",
        action="store_true",
        help="search as the solver sees fit",
    )
    add(
        "-p",
        "--parallel",
        dest="processes",
        type=_natural,
        default=1,
        metavar="N",
        help="use N processes",
    )
    add("-r", "--random-seed", dest="seed", type=int, default=0, help="seed of the random choices")
    add("-s", "--statistics", action="store_true", help="print statistics")
    add(
        "-t",
        "--time-limit",
        dest="time_limit_ms",
        type=_natural,
        metavar="MS",
        help="stop after MS milliseconds",
    )
    add(
        "--gap",
        type=_gap,
        metavar="N[%]",
        help="stop when the best solution is proved to be that close to the optimum",
    )
    add(
        "--stall",
        dest="stall_ms",
        type=_natural,
        metavar="MS",
        help="stop when no better solution has come for MS milliseconds",
    )
    add("-v", "--verbose", action="store_true", help="log progress to standard error")
    add("--no-learning", dest="learning", action="store_false", help="plain depth-first search")
    add("--no-presolve", dest="presolve", action="store_false", help="recognise no structure")
    add(
        "--without",
        action="append",
        type=_strategy,
        metavar="NAME",
        help="switch off the strategy that -v calls so; may be repeated",
    )
    add("--verify", action="store_true", help="check each solution against the definitions")
    add(
        "--version",
        action=_ShowVersion,
        nargs=0,
        default=argparse.SUPPRESS,
        help="print the version and the kind of build",
    )
    return parser
