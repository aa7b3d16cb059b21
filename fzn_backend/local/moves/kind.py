"""What all kinds of move share."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.move import Move
from fzn_backend.support.random_generator import RandomGenerator


class MoveKind:
    """A kind of move. Each begins at an *anchor*, which is one of the choices that it changes."""

    def __init__(self, name: str, anchors: vec[i64], move: Move, random: RandomGenerator) -> None:
        self.name: Final = name
        self.anchors: Final = anchors  # those that suit it
        self.move: Final = move
        self.random: Final = random

    def propose(self, anchor: i64) -> bool:
        """Fill the empty draft. False if nothing came of it. Any choice may be the anchor."""
        raise NotImplementedError
