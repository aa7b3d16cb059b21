"""The flags that the commands pass on to this solver. They are checked before any flattening."""

import re

from fzn_backend.errors import UserError

_GAP = re.compile(r"(\d+\.?\d*|\.\d+)%?", re.ASCII)


def solver_flags(
    free: bool,
    processes: int | None,
    seed: int | None,
    gap: str | float | None = None,
    stall_ms: int | None = None,
    *,
    no_learning: bool = False,
    verify: bool = False,
    no_presolve: bool = False,
) -> list[str]:
    values = {"-p": processes, "-r": seed, "--gap": _gap_text(gap), "--stall": stall_ms}
    if stall_ms is not None and stall_ms < 1:
        raise UserError(f"--stall {stall_ms}: give at least 1 ms")
    switches = {
        "-f": free,
        "--no-learning": no_learning,
        "--verify": verify,
        "--no-presolve": no_presolve,
    }
    flags = [flag for flag, is_on in switches.items() if is_on]
    for flag, value in values.items():
        if value is not None:
            flags += [flag, str(value)]
    return flags


def _gap_text(gap: str | float | None) -> str | None:
    if gap is None:
        return None
    text = f"{gap:.12f}" if isinstance(gap, float) else str(gap).replace(" ", "")
    if not _GAP.fullmatch(text):
        raise UserError(
            f"--gap {gap}: give a number of at least 0, such as 50, or a percentage, such as 2%"
        )
    return text
