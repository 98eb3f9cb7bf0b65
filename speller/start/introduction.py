"""What a first-time typist reads and hears before the first flash."""

from decoder.settings import Settings
from speller import locales
from speller.display.view import CarerKey, MessageView
from speller.start.voices import Speech

# Chosen: slow reading, and a little slower than the speech.
_WORDS_A_SECOND = 2.2
_POLL_S = 0.1


def wording(settings: Settings) -> locales.Introduction:
    return locales.load_locale(settings.language.code).introduction


class Introduction:
    """An `Activity`. The typist cannot click, so it ends by itself once it has been said and there was time to read."""

    wake_fd = None

    def __init__(self, text: tuple[str, ...], settings: Settings) -> None:
        title, *lines = text
        self._reading_s = len(" ".join(text).split()) / _WORDS_A_SECOND
        status = locales.load_locale(settings.language.code).say("keyboard_follows")
        self.view = MessageView(title, tuple(lines), status=status)
        self.finished = self.quit = False
        self._speech = Speech(" ".join((f"{title}.", *lines)), settings) if settings.output.speech else None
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
