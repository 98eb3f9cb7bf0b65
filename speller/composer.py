"""Release 1's import path for `speller.keyboard.composer`."""

from speller.keyboard.composer import Board, Composer

__all__ = ["Board", "Composer"]
