"""What all kinds of move share."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from fzn_backend.local.dice import Dice
from fzn_backend.local.draft import Draft


class Move:
    """A kind of move. Each begins at an *anchor*, which is one of the choices that it changes."""

    def __init__(self, name: str, anchors: vec[i64], draft: Draft, dice: Dice) -> None:
        self.name: Final = name
        self.anchors: Final = anchors  # those that suit it
        self.draft: Final = draft
        self.dice: Final = dice

    def propose(self, anchor: i64) -> bool:
        """Fill the empty draft. False if nothing came of it. Any choice may be the anchor."""
        raise NotImplementedError
