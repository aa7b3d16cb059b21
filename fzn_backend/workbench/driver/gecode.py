"""A library for Gecode 6.2, whose own fails on `include "globals.mzn"` with MiniZinc 2.6.

That library replaces files which are meant for modellers. Debian and Ubuntu both ship it.
"""

import dataclasses
import re
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fzn_backend.workbench.driver.installation import config_dir

if TYPE_CHECKING:
    import minizinc  # type: ignore[import-untyped]

_GLOBALS = Path(__file__).with_name("gecode_globals.mzn")


def repaired_config(solver: "minizinc.Solver", scratch: Path) -> dict[str, Any] | None:
    """The solver's configuration with a library that works, or None if it needs no repair."""
    if solver.mznlib != "-Ggecode":
        return None
    installed = config_dir("mznStdlibDir") / "gecode"
    if not (installed / "inverse.mzn").exists() or any(installed.glob("fzn_*.mzn")):
        return None

    library = scratch / "gecode"
    library.mkdir(exist_ok=True)
    for sound in (_GLOBALS, *installed.glob("gecode.mzn"), *installed.glob("redefinitions*.mzn")):
        shutil.copy(sound, library)
    for name in re.findall(r"^predicate (fzn_\w+)", _GLOBALS.read_text("utf-8"), re.MULTILINE):
        (library / f"{name}.mzn").write_text(f'include "{_GLOBALS.name}";\n', "utf-8")

    kept = ("name", "version", "executable", "stdFlags", "extraFlags", "needsSolns2Out")
    config = dataclasses.asdict(solver)
    # With the same id, MiniZinc would run the installed solver instead.
    changes = {"id": f"repaired.{solver.id}", "mznlib": str(library)}
    return {key: config[key] for key in kept} | changes
