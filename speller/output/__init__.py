"""Where typed text goes: speech, the alarm, the transcript, the clipboard and other applications."""

from speller.output.actions import Action, Alarm, Speak, Typed
from speller.output.alarm import try_sounds
from speller.output.outputs import Outputs
from speller.output.transcript import Entry, read_transcript

__all__ = ["Action", "Alarm", "Entry", "Outputs", "Speak", "Typed", "read_transcript", "try_sounds"]
