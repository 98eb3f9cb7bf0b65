"""The sound test of an opening screen, which plays while the screen stays alive."""

import threading

from speller.output import try_sounds


class SoundTest:
    """`message` tells the carer what is playing, and then how it went."""

    def __init__(self) -> None:
        self.message = ""
        self._thread: threading.Thread | None = None

    @property
    def playing(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def start(self) -> None:
        if not self.playing:
            self.message = "The siren is the typist calling for help. The chimes are the speller calling the carer."
            self._thread = threading.Thread(target=self._play, daemon=True)
            self._thread.start()

    def _play(self) -> None:
        self.message = try_sounds() or "Both calls were played. If you did not hear them well, turn the volume up."
