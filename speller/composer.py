"""Release 1's import path for `speller.keyboard.composer`."""

from speller.keyboard.board import Board
from speller.keyboard.composer import Composer

__all__ = ["Board", "Composer"]
