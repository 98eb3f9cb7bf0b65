"""What a typist who knows what they want to say attends to. It drives the simulated typist and the benchmark."""

from collections.abc import Sequence

from speller.keyboard.layouts import Layout, missing_characters
from speller.text import keys as k
from speller.text.editor import edited
from speller.text.writing import as_typed, composed, decomposed, is_mark


def wanted_key(keys: Sequence[str], text: str, goal: str) -> int | None:
    """The index of the key that brings the text nearest to the goal, or None when there is nothing more to do.

    A trailing space does not count. On a keyboard with no backspace, errors stay and the typist carries on.
    """
    goal = as_typed(goal).rstrip(" ")
    if text.rstrip(" ") == goal:
        return None
    for urgent in (k.WAKE, k.STOP_ALARM):
        if urgent in keys:
            return keys.index(urgent)
    # Where accents have keys of their own, the bare letter is a step towards the accented one.
    form = decomposed if any(map(is_mark, keys)) else composed
    text, goal = form(text), form(goal)
    if k.BACKSPACE not in keys and k.NEXT_PAGE not in keys:
        text = (goal + " " * len(text))[: len(text)]
    reached = _progress(text, goal)
    # After a wrong letter, only a suggestion that replaces it can gain.
    gains = [_gain(key, form(edited(text, key)), goal, reached or 0) for key in keys]
    if max(gains) > 0:
        return gains.index(max(gains))
    # Where the goal goes on with a mark, the key that replaces the space after a suggestion may be on another page.
    mark_here = goal[len(text) - 1 : len(text)] in keys
    wrong = reached is None or (reached < len(text) and mark_here)
    remedies = (k.BACKSPACE, k.NEXT_PAGE) if wrong else (k.NEXT_PAGE,)
    return next((keys.index(key) for key in remedies if key in keys), None)


def untypeable(layout: Layout, goal: str) -> str:
    """The characters of the goal that the layout lacks."""
    return missing_characters(layout, goal)


def _progress(text: str, goal: str) -> int | None:
    """How much of the goal has been typed; None if the text has an error."""
    if f"{goal} ".startswith(text):
        return len(text)
    stem = text.removesuffix(" ")
    return len(stem) if goal.startswith(stem) and goal[len(stem)] in k.CLOSING_MARKS else None


def _gain(key: str, after: str, goal: str, reached: int) -> int:
    """How much nearer the goal the key leads, if it leaves the text as `after`."""
    if not k.content(key):
        return 0
    progress = _progress(after, goal)
    if progress is None:
        return 0
    # A suggestion would leave a mark unable to keep the space that the goal has before it.
    if k.kind(key) == "suggestion" and goal[len(after) : len(after) + 1] in k.CLOSING_MARKS:
        return 0
    return progress - reached
