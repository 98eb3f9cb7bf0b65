"""Recordings in and out. See docs/recordings.md."""

from decoder.recordings.formats import read_recording
from decoder.recordings.recording import Recording

__all__ = ["Recording", "read_recording"]
