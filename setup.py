"""The part of the build that pyproject.toml cannot say: what mypyc compiles, and when."""

import os
import re
import sys
import tempfile
from pathlib import Path
from typing import cast

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

PACKAGE = Path("fzn_backend")
# Each group is one C file. The C compiler inlines within a group, and builds groups side by side.
GROUPS = {
    "searching": ["engine", "propagators", "search"],
    "reading": ["flatzinc", "model", "presolve"],
    "posting": ["dispatch"],
}
# mypyc's error handling makes a one-line accessor look too large to inline. GCC needs telling.
INLINE_MORE = [
    "--param=max-inline-insns-auto=400",
    "--param=inline-unit-growth=400",
    "--param=large-function-growth=1000",
    "--param=large-function-insns=10000",
]
# Link-time optimisation lets GCC spread one large file over all cores.
ON_ALL_CORES = ["-flto=auto"]
# Half of the C only sets up modules and converts arguments. Inlining there would double the build.
GLUE_FUNCTION = re.compile(
    r"^(?=\w.*\bCPy(Py|Init)\w+\(|char CPyDef_\w+top_level__\(|fzn_backend___\w+\()", re.MULTILINE
)
# No time goes into these, or it goes into the libraries that they call.
INTERPRETED_MODULES = [
    *("__init__.py", "reader.py", "grammar_route.py", "grammar_actions.py"),
    *("exact_numbers.py", "scaled_integers.py", "float_builtins.py", "float_refusals.py"),
    *("float_removal.py", "float_signatures.py", "plain_soft_gcc.py"),
]


def sources_of(packages: list[str]) -> list[str]:
    paths = [path for name in packages for path in sorted((PACKAGE / name).rglob("*.py"))]
    return [str(path) for path in paths if path.name not in INTERPRETED_MODULES]


def can_build_extensions(flags: list[str]) -> bool:
    """Try an empty extension, so that a missing compiler is not confused with an error of ours."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        probe = Extension("probe", [str(source)], extra_compile_args=flags, extra_link_args=flags)
        command = build_ext(Distribution({"ext_modules": [probe]}))
        command.build_lib = command.build_temp = folder
        command.ensure_finalized()
        try:
            command.run()
        except (BaseError, CCompilerError, OSError):
            return False
    return True


def tune_for_gcc(extension: Extension) -> None:
    flags = INLINE_MORE + (ON_ALL_CORES if can_build_extensions(ON_ALL_CORES) else [])
    extension.extra_compile_args = [*extension.extra_compile_args, *flags]
    extension.extra_link_args = [*extension.extra_link_args, *flags]
    source = Path(next(iter(extension.sources)))
    source.write_text(GLUE_FUNCTION.sub("__attribute__((cold)) ", source.read_text()))


def extensions() -> list[Extension]:
    if os.environ.get("FZN_BACKEND_INTERPRETED") == "1":
        return []
    if not can_build_extensions([]):
        print("No C compiler or no Python headers: installing interpreted.", file=sys.stderr)
        return []

    from mypyc.build import mypycify

    groups = [(sources_of(packages), f"fzn_backend.{name}") for name, packages in GROUPS.items()]
    # Other modules are read for their types only: the workbench's libraries are not installed yet.
    arguments = [
        "--follow-imports=silent",
        *[source for sources, _ in groups for source in sources],
    ]
    modules = mypycify(arguments, opt_level="2", debug_level="0", separate=list(groups))
    built = cast(list[Extension], modules)
    for extension in built:
        if extension.name.startswith("fzn_backend.searching") and sys.platform == "linux":
            tune_for_gcc(extension)
    return built


setup(
    packages=[
        *find_packages(include=["fzn_backend*"]),
        "fzn_backend.mzn_lib",
        "fzn_backend.mzn_lib.native",
        "fzn_backend.mzn_lib.portable",
    ],
    package_dir={"fzn_backend.mzn_lib": "mzn_lib"},
    package_data={"": ["*.mzn", "*.lark", "templates/*", "py.typed"]},
    include_package_data=False,
    ext_modules=extensions(),
    options={"build_ext": {"parallel": str(len(GROUPS))}},
)
