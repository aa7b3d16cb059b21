"""What the workers of `-p` and their parent send each other."""

from dataclasses import dataclass, field

from fzn_backend.engine.domains import NO_VIEW
from fzn_backend.solving.statistics import Statistics


@dataclass
class Solution:
    objective: int
    values: bytes
    text: str


@dataclass
class News:
    """A worker sends its own, and waits for the others' in return."""

    bound: int
    clauses: bytes
    half: int  # the atom that the worker assumes, or in return the one that its pair's leader does
    values: bytes = b""  # of a solution that the worker does not have yet
    statistics: Statistics = field(default_factory=Statistics)
    out_of_range_view: int = NO_VIEW
