"""The task of copying a sentence, for calibration."""

from decoder.messages import Selection, Status
from speller.display.view import KeyboardView
from speller.keyboard.layouts import Layout, copy_targets
from speller.locales import load_locale
from speller.session.plan import Plan
from speller.text.keys import symbol

# A calibration that ends itself gives each character this many sequences, and goes through the sentence at most this
# many times. Chosen: more characters are worth more than longer ones, and the limit is the fixed length's flashing.
BRIEF_SEQUENCES = 5
MOST_ROUNDS = 2


class CopyTask:
    """Cues each character of a sentence and flashes it a fixed number of times.

    With `ends_itself` it stops when the decoder says that it has enough, and repeats the sentence if it has not.
    """

    warning = ""
    carer_needed = None

    def __init__(self, layout: Layout, sentence: str, sequences: int, *, ends_itself: bool = False) -> None:
        self._keys, self._targets = copy_targets(layout, sentence)
        self._columns, self._sequences = layout.columns, sequences
        self._locale = load_locale(layout.language)
        self._sentence = "".join(symbol(self._keys[target]) for target in self._targets)
        self.ends_itself = ends_itself
        self._length = len(self._targets) * (MOST_ROUNDS if ends_itself else 1)
        self._progress = 0.0
        self.position = 0

    @property
    def done(self) -> bool:
        return self.position == self._length or self._progress >= 1

    def hear(self, status: Status) -> None:
        if self.ends_itself and status.progress:
            self._progress = max(self._progress, status.progress)

    def plan(self, *, waiting: bool = True) -> Plan:
        place = self.position % len(self._targets)
        target = None if self.done else self._targets[place]
        say = self._locale.say
        status = say("copy_finished")
        if target is not None:
            progress = say("copy_count", number=place + 1, total=self._length)
            if self.ends_itself:
                share = max(self._progress, self.position / self._length)
                progress = say("copy_share", percent=round(100 * share))
            status = say("copy", key=self._locale.caption(self._keys[target]), progress=progress)
        view = KeyboardView(
            self._keys,
            self._columns,
            cue=target,
            text=self._sentence[: place or (len(self._sentence) if self.done else 0)],
            goal=self._sentence,
            goal_position=None if self.done else place,
            status=status,
            language=self._locale.code,
        )
        return Plan(view, target=target, sequences=self._sequences)

    def conclude(self, selection: Selection | None, seconds: float) -> None:
        self.position += 1

    def silence(self) -> bool:
        return False

    def rest(self, resting: bool) -> None:
        """Copying has no sleep, so the session waits instead."""

    def new_message(self) -> None:
        """The sentence is not the typist's to clear."""
