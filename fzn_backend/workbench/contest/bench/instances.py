"""The instances of a contest, from a folder or from a list."""

import json
import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from fzn_backend.errors import UserError
from fzn_backend.workbench.driver.data.declarations import DATA_SUFFIXES
from fzn_backend.workbench.driver.encodings import read_text
from fzn_backend.workbench.driver.problem import Problem, ReadOptions, check_files, included_names


@dataclass(frozen=True)
class Instance:
    name: str
    family: str
    model: Path
    data: tuple[Path, ...]

    def read(self, reading: ReadOptions) -> Problem:
        return Problem.read(self.model, self.data, reading)


def find_instances(source: Path) -> list[Instance]:
    if source.is_dir():
        instances = list(_in_folder(source, Path()))
    elif source.suffix.lower() == ".mzn":
        raise UserError(f"{source}: bench takes a folder or a list; for one model use compare")
    elif source.suffix.lower() == ".json":
        instances = list(_in_json(source))
    else:
        instances = list(_in_lines(source))
    if not instances:
        raise UserError(f"{source}: has no instances")
    name, count = Counter(instance.name for instance in instances).most_common(1)[0]
    if count > 1:
        raise UserError(f"{source}: {count} instances are called {name}")
    return instances


def matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether an instance passes the name filter. No pattern means no filter."""
    for pattern in patterns:
        try:
            if re.search(pattern, name):
                return True
        except re.error as error:
            raise UserError(f"--only {pattern}: not a regular expression: {error}") from None
    return not patterns


def _in_folder(root: Path, relative: Path) -> Iterator[Instance]:
    """A folder with a model is a family, and the data files at any depth below are its own."""
    folder = root / relative
    models = _models_in(folder)
    # A workbook beside other data is more likely to be a saved plan.
    data = (_data_in(folder) or sorted(folder.glob("[!~.]*.xlsx"))) if models else []
    family = relative.as_posix() if relative.parts else root.resolve().name
    named_after = {
        model: [path for path in data if path.stem.startswith(model.stem)] for model in models
    }
    shared = [path for path in data if not any(path in own for own in named_after.values())]
    for model in models:
        name, files = family, data
        if len(models) > 1:
            name = (relative / model.stem).as_posix()
            files = sorted(named_after[model] + shared)
        stems = Counter(path.with_suffix("") for path in files)
        for path in files:
            label = path if stems[path.with_suffix("")] > 1 else path.with_suffix("")
            yield Instance(f"{name}/{label.relative_to(folder).as_posix()}", name, model, (path,))
        if not files:
            yield Instance(name, name, model, ())
    for child in _subfolders(folder):
        yield from _in_folder(root, relative / child.name)


def _subfolders(folder: Path) -> list[Path]:
    children = (child for child in folder.iterdir() if not child.name.startswith("."))
    return sorted(
        child
        for child in children
        if child.is_dir() and not folder.resolve().is_relative_to(child.resolve())  # links can loop
    )


def _models_in(folder: Path) -> list[Path]:
    """The .mzn files that are neither solution checkers nor included by another."""
    found = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".mzn")
    paths = [path for path in found if not path.name.lower().endswith(".mzc.mzn")]
    texts = {path: read_text(path) for path in paths}
    included = {name for text in texts.values() for name in included_names(text)}
    return [
        path
        for path in paths
        if path.name not in included and re.search(r"\b(solve|constraint|include)\b", texts[path])
    ]


def _data_in(folder: Path) -> list[Path]:
    data = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in DATA_SUFFIXES and path.name != "metadata.json"
    ]
    for child in _subfolders(folder):
        if not _models_in(child):
            data += _data_in(child)
    return data


def _in_json(source: Path) -> Iterator[Instance]:
    try:
        entries = json.loads(read_text(source))
    except json.JSONDecodeError as error:
        raise UserError(f"{source}:{error.lineno}:{error.colno}: {error.msg}") from None
    if not isinstance(entries, dict):
        raise UserError(f'{source}: expected an object of names: {{"a": {{"model": "a.mzn"}}}}')
    for name, entry in entries.items():
        fields = entry if isinstance(entry, dict) else {}
        data = fields.get("data") or []
        files = [fields.get("model"), *(data if isinstance(data, list) else [data])]
        if not all(isinstance(file, str) for file in files):
            raise UserError(f'{source}: "{name}" needs a "model", and "data" that names files')
        yield _listed(source, f'{source}: "{name}"', name, [str(file) for file in files])


def _in_lines(source: Path) -> Iterator[Instance]:
    for number, line in enumerate(read_text(source).splitlines(), start=1):
        try:
            files = shlex.split(line, comments=True)
        except ValueError as error:
            raise UserError(f"{source}:{number}: {str(error).lower()}") from None
        if files:
            name = files[0].removesuffix(".mzn")
            if len(files) > 1:
                name += "/" + "+".join(Path(file).stem for file in files[1:])
            yield _listed(source, f"{source}:{number}", name, files)


def _listed(source: Path, place: str, name: str, files: list[str]) -> Instance:
    model, *data = (source.parent / file for file in files)
    try:
        check_files(model, data)
    except UserError as error:
        raise UserError(f"{place}: {error}") from None
    beside_list = model.parent == source.parent
    return Instance(name, model.stem if beside_list else model.parent.name, model, tuple(data))
