"""What all kinds of move share."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.move import Move
from fzn_backend.support.random_generator import RandomGenerator


class MoveKind:
    """A neighbourhood. Each of its moves is built around an *anchor*, a choice to be changed."""

    def __init__(self, name: str, anchors: vec[i64], move: Move, random: RandomGenerator) -> None:
        self.name: Final = name
        self.anchors: Final = anchors  # the choices from which a random anchor is drawn
        self.move: Final = move
        self.random: Final = random

    def propose(self, anchor: i64) -> bool:
        """Fill the empty `move`, or return False. The anchor may be any choice of the model."""
        raise NotImplementedError
