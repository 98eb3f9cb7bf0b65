"""The user's own words."""

from pathlib import Path

from speller.language.counts import Counts


class UserWords:
    def __init__(self, path: Path | None) -> None:
        self.counts = Counts(caution=2000, most=0.2)
        self.notice = ""

    def learn(self, message: str, known: str = "") -> None:
        self.counts.add_text(message.removeprefix(known))
