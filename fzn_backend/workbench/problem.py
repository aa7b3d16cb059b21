"""A model and its data as text in memory, so that any machine can run it, in any encoding."""

import hashlib
import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.flatzinc.source import decode

_INCLUDE = re.compile(r'\binclude\s*"([^"\n]+)"')
_SUFFIXES = (".mzn", ".dzn", ".json")


@dataclass(frozen=True)
class Problem:
    origin: str  # the folder that the paths below are relative to
    arguments: tuple[str, ...]  # the model and the data
    files: dict[str, str]  # their text, and that of the user's files which they include

    @classmethod
    def read(cls, model: Path, data: Sequence[Path]) -> "Problem":
        check_files(model, data)
        arguments = [path.resolve() for path in (model, *data)]
        texts: dict[Path, str] = {}
        pending = list(arguments)
        while pending:
            path = pending.pop()
            if path not in texts:
                texts[path] = read_text(path)
                if path.suffix.lower() not in (".dzn", ".json"):
                    pending += _included_files(path, texts[path])
        origin = os.path.commonpath([path.parent for path in texts])
        names = {path: str(path.relative_to(origin)) for path in texts}
        for path in arguments:  # MiniZinc does not know DATA.DZN for a data file
            names[path] = str(path.with_suffix(path.suffix.lower()).relative_to(origin))
        return cls(
            origin,
            tuple(names[path] for path in arguments),
            {names[path]: text for path, text in texts.items()},
        )

    def with_file(self, name: str, text: str) -> "Problem":
        """This problem with one more model or data file."""
        return Problem(self.origin, (*self.arguments, name), self.files | {name: text})

    def digest(self) -> str:
        """Changes when the text of a file does, and not when the files are moved."""
        return hashlib.sha256(json.dumps(sorted(self.files.values())).encode()).hexdigest()[:16]

    def unpack(self, scratch: Path) -> list[str]:
        """Write the files as UTF-8, all that MiniZinc reads, and return the arguments for it."""
        for name, text in self.files.items():
            path = scratch / "problem" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return [str(scratch / "problem" / name) for name in self.arguments]

    def with_own_paths(self, message: str, scratch: Path) -> str:
        """Make a message about the unpacked files point at the user's."""
        return message.replace(str(scratch.resolve() / "problem"), self.origin.rstrip("/"))

    def is_about_unpacking(self, warning: str) -> bool:
        """MiniZinc warns that an unpacked file hides the user's own in the working folder."""
        return "exists in current working directory" in warning and any(
            f'"{Path(name).name}"' in warning for name in self.files
        )


def read_text(path: Path) -> str:
    """A file in whatever encoding and line ending it was saved with."""
    return re.sub(r"\r\n?", "\n", decode(path.read_bytes()).lstrip("\ufeff"))


def check_files(model: Path, data: Sequence[Path]) -> None:
    for path in (model, *data):
        if not path.is_file():
            raise UserError(f"{path}: " + ("is a folder" if path.is_dir() else "no such file"))
    if model.suffix.lower() != ".mzn":
        raise UserError(f"{model}: the model comes first, and its name ends in .mzn")
    for path in data:
        if path.suffix.lower() not in _SUFFIXES:
            raise UserError(f"{path}: the name of a data file ends in .dzn or .json")


def included_names(text: str) -> list[str]:
    return _INCLUDE.findall(text)


def _included_files(path: Path, text: str) -> list[Path]:
    beside = (Path(os.path.normpath(path.parent / name)) for name in included_names(text))
    return [included for included in beside if included.is_file()]
