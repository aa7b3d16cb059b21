"""A model and its data as text in memory, so that any machine can run it, in any encoding."""

import contextlib
import dataclasses
import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.assembly import Assembly, Source
from fzn_backend.workbench.driver.data.declarations import (
    DATA_SUFFIXES,
    json_object,
    model_texts,
    words_in,
)
from fzn_backend.workbench.driver.data.labels import restored
from fzn_backend.workbench.driver.data.sheets.files import SHEET_SUFFIXES
from fzn_backend.workbench.driver.encodings import (
    check_encoding,
    check_is_file,
    read_text,
)
from fzn_backend.workbench.driver.solver import library_dir
from fzn_backend.workbench.driver.source.edits import Edits
from fzn_backend.workbench.driver.source.tokens import tokens

Data: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]  # a file, or values by their names

_INCLUDE = re.compile(r'\binclude\s*"([^"\n]+)"')
_SUFFIXES = (".mzn", *DATA_SUFFIXES, *SHEET_SUFFIXES)
_DEFINES_FILE = "option -D.dzn"
_CONVERTED = re.compile(r"(\.xlsx|\.csv|Python data \d+)\.dzn(:\d+)*", re.IGNORECASE)


@dataclass(frozen=True)
class ReadOptions:
    """The options that say how to read a model."""

    defines: Sequence[str] = ()  # -D
    include_dirs: Sequence[Path] = ()  # -I
    encoding: str | None = None

    def check(self) -> None:
        if self.encoding is not None:
            check_encoding(self.encoding)
        for folder in self.include_dirs:
            if not folder.is_dir():
                raise UserError(f"-I {folder}: no such folder")


@dataclass(frozen=True)
class Problem:
    origin: str  # the folder that the paths below are relative to
    arguments: tuple[str, ...]  # the model and the data
    files: dict[str, str]  # their text, and that of the user's files which they include
    include_dirs: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()  # the user's files that it was read from
    encoding: str | None = None  # as `--encoding` gives it, which holds for plans too

    @classmethod
    def read(
        cls, model: Path, data: Sequence[Data], reading: ReadOptions | None = None
    ) -> "Problem":
        """Read a model with its includes and data. Each sheet and each dict becomes a .dzn file."""
        reading = reading or ReadOptions()
        reading.check()
        sources = [_source(each) for each in data]
        paths = [each for each in sources if isinstance(each, Path)]
        check_files(model, paths)
        texts = [path for path in paths if path.suffix.lower() not in SHEET_SUFFIXES]
        problem = cls._of_texts(model, texts, reading)
        problem = dataclasses.replace(problem, inputs=(*problem.inputs, *map(Path.resolve, paths)))
        others = [each for each in sources if not isinstance(each, Path) or each not in texts]
        return problem._with_converted(others) if others else problem

    @classmethod
    def _of_texts(cls, model: Path, data: Sequence[Path], reading: ReadOptions) -> "Problem":
        arguments = [path.resolve() for path in (model, *data)]
        folders = [folder.resolve() for folder in reading.include_dirs]
        texts: dict[Path, str] = {}
        warnings: list[str] = []
        pending = list(arguments)
        while pending:
            path = pending.pop()
            if path not in texts:
                texts[path] = read_text(path, reading.encoding, warnings)
                if path.suffix.lower() not in DATA_SUFFIXES:
                    pending += _included_files(path, texts[path], folders)
        warnings += filter(None, (_why_idle(path, texts) for path in data))
        origin = os.path.commonpath([*(path.parent for path in texts), *folders])
        names = {path: str(path.relative_to(origin)) for path in texts}
        for path in arguments:  # MiniZinc needs a lower-case suffix, and rejects DATA.DZN
            names[path] = str(path.with_suffix(path.suffix.lower()).relative_to(origin))
        problem = cls(
            origin,
            tuple(names[path] for path in arguments),
            {names[path]: text for path, text in texts.items()},
            tuple(str(folder.relative_to(origin)) for folder in folders),
            tuple(warnings),
            tuple(texts),
            reading.encoding,
        )
        defines = "".join(f"{each.strip().rstrip(';')};\n" for each in reading.defines)
        return problem.with_file(_DEFINES_FILE, defines) if defines else problem

    def _with_converted(self, sources: Sequence[Source]) -> "Problem":
        assembly = Assembly(self.files, self.encoding)
        names = set(self.files)
        for number, source in enumerate(sources, start=1):
            name = f"{source.name if isinstance(source, Path) else f'Python data {number}'}.dzn"
            name = f"{number} {name}" if name in names else name
            names.add(name)
            assembly.add(name, source)
        problem = self
        for name, text in assembly.finish().items():
            problem = problem.with_file(name, text)
        warnings = dict.fromkeys([*self.warnings, *assembly.warnings])
        return dataclasses.replace(problem, warnings=tuple(warnings))

    def with_file(self, name: str, text: str) -> "Problem":
        """This problem with one more model or data file."""
        arguments, files = (*self.arguments, name), self.files | {name: text}
        return dataclasses.replace(self, arguments=arguments, files=files)

    def edited(self, edits: Mapping[str, Edits]) -> "Problem":
        """This problem with the edits applied to the files that they are listed under."""
        files = self.files | {file: each.applied() for file, each in edits.items()}
        return dataclasses.replace(self, files=files)

    def model_files(self) -> dict[str, str]:
        return model_texts(self.files)

    def optimises(self) -> bool:
        words = (token.text for text in self.model_files().values() for token in tokens(text))
        return any(word in ("minimize", "maximize", "goal_hierarchy") for word in words)

    def digest(self) -> str:
        """A hash of the files' text. It stays the same when the files are moved."""
        return hashlib.sha256(json.dumps(sorted(self.files.values())).encode()).hexdigest()[:16]

    def unpack(self, scratch: Path) -> list[str]:
        """Write the files to `scratch` in UTF-8, as MiniZinc needs, and return its arguments."""
        root = scratch / "problem"
        for name, text in self.files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text, encoding="utf-8")
        # The user's own folder may hold files that only a library includes.
        folders = [Path(base, name) for name in self.include_dirs for base in (root, self.origin)]
        flags = [word for folder in folders if folder.is_dir() for word in ("-I", str(folder))]
        return flags + [str(root / name) for name in self.arguments]

    def with_own_paths(self, message: str, scratch: Path) -> str:
        """Make a message about the unpacked files point at the user's."""
        root = scratch.resolve() / "problem"
        message = message.replace(str(root / _DEFINES_FILE), "-D")
        message = restored(_CONVERTED.sub(r"\1", message))
        return message.replace(str(root), self.origin.rstrip("/"))

    def is_about_unpacking(self, warning: str) -> bool:
        """Whether MiniZinc only warns that an unpacked copy hides the user's own file."""
        return "exists in current working directory" in warning and any(
            f'"{Path(name).name}"' in warning for name in self.files
        )


def check_files(model: Path, data: Sequence[Path]) -> None:
    for path in (model, *data):
        check_is_file(path)
    if model.suffix.lower() != ".mzn":
        raise UserError(f"{model}: the model comes first, and its name ends in .mzn")
    for path in data:
        if path.suffix.lower() not in _SUFFIXES:
            raise UserError(f"{path}: the name of a data file ends in .dzn, .json, .xlsx or .csv")


def check_spares(output: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse to write over an input, whatever link or spelling of the path leads to it."""
    if output is None:
        return
    for path in inputs:
        with contextlib.suppress(OSError):
            if output.resolve() == path.resolve() or output.samefile(path):
                raise UserError(f"{output}: writing there would overwrite the input {path.name}")


def _source(data: Data) -> Source:
    if isinstance(data, str | os.PathLike):
        return Path(data)
    if not hasattr(data, "items"):  # a DataFrame has them too: its columns
        raise UserError(f"data is a file's path or a dict, and not a {type(data).__name__}")
    return data


def _why_idle(path: Path, texts: Mapping[Path, str]) -> str | None:
    """A warning if a data file gives nothing. MiniZinc skips the fields that it does not know."""
    text = texts[path.resolve()]
    if path.suffix.lower() != ".json":
        return None if next(words_in(text), None) else f"{path}: gives the model nothing"
    fields = json_object(text)
    if {"status", "solution"} <= set(fields) or fields.get("format") == "fzn-backend plan":
        return f"{path}: is a plan, and as data it gives the model nothing: give it with --from"
    models = (text for each, text in texts.items() if each.suffix.lower() not in DATA_SUFFIXES)
    if any(word in fields for text in models for word in words_in(text)):
        return None
    return f"{path}: gives the model nothing, as the model has none of its names"


def included_names(text: str) -> list[str]:
    return _INCLUDE.findall(text)


def _included_files(path: Path, text: str, include_dirs: Sequence[Path]) -> Iterator[Path]:
    for name in included_names(text):
        folders = [] if (library_dir() / name).is_file() else include_dirs
        candidates = (Path(os.path.normpath(folder / name)) for folder in (*folders, path.parent))
        if found := next(filter(Path.is_file, candidates), None):
            yield found
