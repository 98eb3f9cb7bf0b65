"""What it costs the typist if a key is selected wrongly. A cost of 1 asks for the confidence `[stopping] threshold`."""

from collections.abc import Sequence

from speller.keyboard.layouts import Layout
from speller.text import keys as k

# The next two were chosen on calibration characters and the development phrases.
# A wrong letter is often mended by a suggestion, at no cost. At the default threshold this asks for 0.8.
_MENDABLE = 0.25
# One selection takes it back, and the wanted key is then quick to select.
_REVERSIBLE = 0.3
# What has been said cannot be unsaid, and an alarm must not stop by chance. Chosen on calibration characters, so that
# under one spell of looking away in a hundred selects such a key. It asks for 0.995.
_GRAVE = 10.0

_COMMANDS = {
    k.BACKSPACE: _REVERSIBLE,
    k.NEXT_PAGE: _REVERSIBLE,
    k.UNDO: _REVERSIBLE,
    # Speak is also what sends the message to the clipboard and to another application.
    k.SPEAK: _GRAVE,
    k.NEW_MESSAGE: _GRAVE,
    k.DELETE_WORD: _GRAVE,
    k.SLEEP: _GRAVE,
    k.STOP_ALARM: _GRAVE,
}


def error_costs(keys: Sequence[str], layout: Layout, *, mending: bool, least: float = 0.0) -> tuple[float, ...]:
    """`mending` says whether a suggestion is likely to put a wrong letter right. No key costs under `least`.

    Call help costs 1: a false call does harm, but so does a slow one. So does text on a layout with no Delete.
    """

    def cost(key: str) -> float:
        if not k.content(key):
            return _COMMANDS.get(key, 1.0)
        if not layout.has(k.BACKSPACE):
            return 1.0
        return _MENDABLE if mending and key.isalpha() else _REVERSIBLE

    return tuple(max(cost(key), least) for key in keys)
