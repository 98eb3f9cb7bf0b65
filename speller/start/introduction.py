"""What a first-time typist reads and hears before the first flash."""

from typing import NamedTuple

from decoder.settings import OutputSettings, Settings
from speller.display.view import CarerKey, MessageView
from speller.start.voices import Speech

# Chosen: slow reading, and a little slower than the speech.
_WORDS_A_SECOND = 2.2
_POLL_S = 0.1


class Wording(NamedTuple):
    # A title, and then lines.
    typing: tuple[str, ...]
    calibrating: tuple[str, ...]
    # What a voice says when the carer tries it.
    sample: str


# All that `speller start` says to the typist, by language code.
WORDING = {
    "en": Wording(
        (
            "How to type",
            "The keys will flash. Look at the key that you want, and silently count each time it lights up.",
            "Keep counting until it is typed. The first few keys take longest, while the speller learns.",
            "Delete takes back a mistake. Speak says your message aloud.",
            "Call help sounds an alarm for your carer. To rest, just look away.",
        ),
        (
            "Teaching the speller",
            "One key will turn yellow. Keep looking at that key, and silently count each time it lights up.",
            "Then another key turns yellow. This takes a few minutes, and ends by itself.",
        ),
        "Hello. This is how I will sound.",
    ),
}


def wording(settings: Settings) -> Wording:
    return WORDING["en"]


class Introduction:
    """An `Activity`. The typist cannot click, so it ends by itself once it has been said and there was time to read."""

    wake_fd = None

    def __init__(self, text: tuple[str, ...], output: OutputSettings) -> None:
        title, *lines = text
        self._reading_s = len(" ".join(text).split()) / _WORDS_A_SECOND
        self.view = MessageView(title, tuple(lines), status="The keyboard follows by itself.")
        self.finished = self.quit = False
        self._speech = Speech(" ".join((f"{title}.", *lines)), output.voice) if output.speech else None
        self._until: float | None = None

    def tick(self, now: float) -> float:
        self._until = self._until or now + self._reading_s
        speaking = self._speech is not None and self._speech.speaking
        self.finished = self.finished or (now >= self._until and not speaking)
        return now + _POLL_S

    def shown(self, time: float) -> None:
        pass

    def press(self, key: CarerKey) -> None:
        self.quit = key == "quit"
        self.finished = key in ("quit", "continue")

    def close(self) -> None:
        if self._speech:
            self._speech.stop()
