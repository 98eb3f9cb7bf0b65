"""Decoding recordings: at once, or streamed over LSL to the real decoder process."""

from speller.replay.offline import replay_offline

__all__ = ["replay_offline"]
