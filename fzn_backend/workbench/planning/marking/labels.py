"""The names of an array's entries, such as `roster[Ann, Sat]`, from their positions."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

Axes: TypeAlias = Sequence[Sequence[str]]  # the indices of each dimension


def indices_at(axes: Axes, position: int) -> list[str]:
    indices = []
    for axis in reversed(axes):
        position, index = divmod(position, len(axis))
        indices.append(axis[index])
    return indices[::-1]


def entry_label(arrays: Mapping[str, Axes], array: str, position: int) -> str:
    """The name of the entry at a position of an array or a slice, such as `x[Ann, ..]`."""
    name, _, subscripts = array.removesuffix("]").partition("[")
    axes = arrays.get(name.strip("'"))
    if axes and not subscripts:
        return f"{name}[{', '.join(indices_at(axes, position))}]"
    indices = [index.strip() for index in subscripts.split(",")]
    if axes and indices.count("..") == 1 and len(indices) == len(axes):
        axis = indices.index("..")
        indices[axis] = axes[axis][position]
        return f"{name}[{', '.join(indices)}]"
    return f"{array}[{position + 1}]"
