"""Trying the two calls and the voice."""

from decoder.settings import Settings
from speller.session.sound_check import SoundTest
from speller.start.voices import Speech
from speller.start.widgets import INNER, LEFT, Action, Page, Text, grid
from speller.ui import drawing as d


class SoundPage(Page):
    def __init__(self, sample: str, settings: Settings, back: Action) -> None:
        super().__init__("Try the sound", "Set the volume so that you will hear it from where you will be.", back)
        self._sample, self._settings = sample, settings
        self._calls = SoundTest()
        self._speech: Speech | None = None
        left, right = grid((LEFT, 170, INNER, 150), 2, 1)
        self.button("Play the two calls", self._play_calls, left, "A siren, and then chimes")
        self.button("Hear the voice", self._speak, right, "It says the typist's messages")
        self._result = self.place(Text("", 26, d.TEXT), (LEFT, 350, INNER, 130))
        caution = "These sounds are no substitute for a nurse-call system."
        self.place(Text(caution, 22, d.MUTED), (LEFT, 540, INNER, 50))
        self.on_leaving.callback(self._hush)

    def tick(self, now: float) -> None:
        if self._speech:
            self._result.say(self._speech.problem or f"The voice says: {self._sample}")
        else:
            self._result.say(self._calls.message)

    def _play_calls(self) -> None:
        self._hush()
        self._calls.start()

    def _speak(self) -> None:
        self._hush()
        self._speech = Speech(self._sample, self._settings)

    def _hush(self) -> None:
        if self._speech:
            self._speech.stop()
        self._speech = None
