"""`--gap` and `--stall`, which are checked before the model is flattened and go to the solver."""

import re

from fzn_backend.errors import UserError

_GAP = re.compile(r"(\d+\.?\d*|\.\d+)%?", re.ASCII)


def stopping_flags(gap: str | float | None, stall_ms: int | None) -> list[str]:
    flags = []
    if gap is not None:
        text = f"{gap:.12f}" if isinstance(gap, float) else str(gap).replace(" ", "")
        if not _GAP.fullmatch(text):
            raise UserError(
                f"--gap {gap}: give a number of at least 0, such as 50, or a percentage, such as 2%"
            )
        flags += ["--gap", text]
    if stall_ms is not None:
        if stall_ms < 1:
            raise UserError(f"--stall {stall_ms}: give at least 1 ms")
        flags += ["--stall", str(stall_ms)]
    return flags
