"""The part of the build that pyproject.toml cannot say: what mypyc compiles, and how hard."""

import os
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import cast

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

PACKAGE = Path("fzn_backend")
# Each group is one C file. The C compiler inlines within a group, and builds groups side by side.
# The slowest to build come first, so that the others fill the remaining cores.
GROUPS = {
    "searching": ["support", "engine", "propagators", "search"],
    "moving": ["local"],
    "bounding": ["relaxation"],
    "reading": ["flatzinc"],
    "posting": ["model", "presolve", "dispatch"],
    "auditing": ["audit"],
}
# mypyc's error handling makes a one-line accessor look too large to inline. GCC needs telling.
# Link-time optimisation lets it spread one large file over all cores.
INNER_LOOPS = [
    "--param=max-inline-insns-auto=400",
    "--param=inline-unit-growth=400",
    "--param=large-function-growth=1000",
    "--param=large-function-insns=10000",
    "-flto=auto",
]
# In place of plain -O2. Code that spends its time in Python's lists and dicts gains little from it.
GCC_FLAGS = {
    "searching": INNER_LOOPS,
    "moving": INNER_LOOPS,
    "bounding": INNER_LOOPS,
    "reading": INNER_LOOPS,
    "posting": ["-O1"],
    "auditing": ["-O1"],
}
# A third of the C sets up modules, converts arguments from Python, or constructs objects.
GCC_ATTRIBUTES = {
    r"\w.*\bCPy(Py|Init|Exec)\w+\(|char CPyDef_\w+top_level__\(": 'cold, optimize("O0")',
    r"char CPyDef_\w+__init__\(": 'optimize("O1", "wrapv")',
    r"fzn_backend___\w+\(": "cold",
}
# No time goes into these, or it goes into the libraries that they call.
INTERPRETED_MODULES = [
    *("__init__.py", "reader.py", "grammar_route.py", "grammar_actions.py"),
    *("plain_soft_gcc.py", "simplex.py"),
    "decimals",  # the whole folder
]

STARTED = time.monotonic()


def announce(progress: str) -> None:
    """`pip -v` shows these lines, and scripts/set-up picks them out."""
    print(f"fzn-backend, {time.monotonic() - STARTED:3.0f} s: {progress}", flush=True)


def group_of(extension: Extension) -> str | None:
    """None for the stub that each module has, which only loads its group."""
    name = extension.name.removeprefix("fzn_backend.").removesuffix("__mypyc")
    return name if name in GROUPS else None


class BuildWithProgress(build_ext):
    def build_extension(self, ext: Extension) -> None:
        group = group_of(ext)
        if group:
            announce(f"compiling {', '.join(GROUPS[group])}")
        super().build_extension(ext)
        if group:
            announce(f"compiled {', '.join(GROUPS[group])}")


def sources_of(packages: list[str]) -> list[str]:
    paths = [path for name in packages for path in sorted((PACKAGE / name).rglob("*.py"))]
    return [str(path) for path in paths if set(path.parts).isdisjoint(INTERPRETED_MODULES)]


def can_build_extensions(flags: list[str], condition: str = "1") -> bool:
    """Try an empty extension, so that a missing compiler is not confused with an error of ours."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text(
            f"#include <Python.h>\n#if !({condition})\n#error\n#endif\n"
            "PyMODINIT_FUNC PyInit_probe(void) { return 0; }\n"
        )
        probe = Extension("probe", [str(source)], extra_compile_args=flags, extra_link_args=flags)
        command = build_ext(Distribution({"ext_modules": [probe]}))
        command.build_lib = command.build_temp = folder
        command.ensure_finalized()
        try:
            command.run()
        except (BaseError, CCompilerError, OSError):
            return False
    return True


def tune_for_gcc(modules: list[Extension]) -> None:
    has_lto = can_build_extensions(["-flto=auto"])
    for extension in modules:
        group = group_of(extension)
        wanted = GCC_FLAGS.get(group, []) if group else ["-O0"]
        flags = [flag for flag in wanted if has_lto or flag != "-flto=auto"]
        extension.extra_compile_args = [*extension.extra_compile_args, *flags]
        extension.extra_link_args = [*extension.extra_link_args, *flags]
        if group:
            source = Path(next(iter(extension.sources)))
            text = source.read_text(encoding="utf-8")
            for header, attributes in GCC_ATTRIBUTES.items():
                text = re.sub(
                    f"(?m)^(?!__attr)(?={header})", f"__attribute__(({attributes})) ", text
                )
            source.write_text(text, encoding="utf-8")


def extensions() -> list[Extension]:
    # pip runs this file twice for the metadata alone, before it builds.
    only_describes = any(command in sys.argv for command in ("egg_info", "dist_info", "sdist"))
    if only_describes or os.environ.get("FZN_BACKEND_INTERPRETED") == "1":
        return []
    if not can_build_extensions([]):
        announce("no C compiler or no Python headers, so it will run interpreted")
        return []

    from mypyc.build import mypycify

    announce("translating to C")
    groups = [(sources_of(packages), f"fzn_backend.{name}") for name, packages in GROUPS.items()]
    groups = [(sources, name) for sources, name in groups if sources]
    # Other modules are read for their types only: the workbench's libraries are not installed yet.
    arguments = [
        "--follow-imports=silent",
        *[source for sources, _ in groups for source in sources],
    ]
    modules = mypycify(arguments, opt_level="2", debug_level="0", separate=list(groups))
    order = [*GROUPS, None]
    built = sorted(cast(list[Extension], modules), key=lambda each: order.index(group_of(each)))
    if can_build_extensions([], "defined(__GNUC__) && !defined(__clang__)"):
        tune_for_gcc(built)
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
    cmdclass={"build_ext": BuildWithProgress},
    options={"build_ext": {"parallel": str(os.cpu_count() or 1)}},
)
