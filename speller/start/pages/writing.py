"""Writing one line, with keys on the screen for a carer who has no keyboard."""

from collections.abc import Callable
from functools import partial

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QResizeEvent
from PyQt5.QtWidgets import QLineEdit

from decoder.errors import SpellerError
from speller.start.widgets import FOOT, FOOT_HEIGHT, INNER, LEFT, Action, Button, Page, grid, unit_of
from speller.ui import drawing as d

_COLUMNS = 12
_LETTERS = "1234567890-'qwertyuiop?!asdfghjkl:/_zxcvbnm,.@&+"
_ACCENTED = "áàâãäåæçéèêëíìîïıñóòôõöøœúùûüÿğşß¿¡łčšžřěńśźżąęő"
_LONGEST = 200


class WritingPage(Page):
    """`accept` gets the text, and may refuse it with a `SpellerError`, which shows above it."""

    def __init__(
        self, title: str, explanation: str, accept: Callable[[str], object], back: Action, text: str = ""
    ) -> None:
        super().__init__(title, explanation, back)
        self._accept = accept
        self._line = self.place(QLineEdit(text), (LEFT, 150, INNER, 72))
        self._line.setMaxLength(max(_LONGEST, len(text)))
        self._line.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._line.returnPressed.connect(partial(self.pending.append, self._finish))
        self.setFocusProxy(self._line)
        self._capital, self._accented = not text, False
        boxes = grid((LEFT, 238, INNER, 364), _COLUMNS, 5, gap=8)
        self._keys = [self.button("", partial(self._press, place), boxes[place]) for place in range(len(_LETTERS))]
        _, top, _, height = boxes[-1]
        self._shift = self.button("Capital", self._switch_capital, (LEFT, top, 193, height))
        self._accents = self.button("é ñ ü", self._switch_accents, (241, top, 193, height))
        self.button("Space", partial(self._line.insert, " "), (443, top, 495, height))
        self.button("Delete", self._line.backspace, (946, top, 294, height))
        self.main_button("Done", self._finish)
        self._show_keys()

    def offer(self, text: str, action: Action, place: int = 0) -> Button:
        """Add one of up to two more buttons at the bottom."""
        return self.button(text, action, (320 + 254 * place, FOOT, 240, FOOT_HEIGHT))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        u = unit_of(self._line)
        self._line.setStyleSheet(
            f"color: {d.TEXT}; background: {d.PANEL}; border: {2 * u:.0f}px solid {d.BLUE};"
            f"border-radius: {12 * u:.0f}px; padding: 0 {16 * u:.0f}px"
        )
        self._line.setFont(d.font(32 * u))

    def _press(self, place: int) -> None:
        self._line.insert(self._keys[place].accessibleName())
        self._capital = self._accented = False
        self._show_keys()

    def _switch_capital(self) -> None:
        self._capital = not self._capital
        self._show_keys()

    def _switch_accents(self) -> None:
        self._accented = not self._accented
        self._show_keys()

    def _show_keys(self) -> None:
        for key, letter in zip(self._keys, _ACCENTED if self._accented else _LETTERS, strict=True):
            key.relabel(letter.upper() if self._capital and letter != "ß" else letter)
        self._shift.relabel("Capital", look="chosen" if self._capital else "plain")
        self._accents.relabel("é ñ ü", look="chosen" if self._accented else "plain")

    def _finish(self) -> None:
        try:
            if not (text := " ".join(self._line.text().split())):
                raise SpellerError("Nothing is written yet. Use the keys below, or choose Back.")
            self._accept(text)
        except SpellerError as error:
            self.explanation.say(str(error), d.AMBER)
