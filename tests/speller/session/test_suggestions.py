"""Suggestions come from another process, in their own time."""

import pytest
from msgspec.structs import replace

from decoder.settings import KeyboardSettings
from speller.keyboard.composer import Composer
from speller.language import Prediction
from speller.session.free_typing import TypingTask
from speller.text import keys as k
from tests.support.bedside import TIMING, Bedside, Bell
from tests.support.composing import SETTINGS, english


class Slow:
    ready = False

    def ask(self, query):
        self.ready = False

    def prediction(self):
        word = "NEURAL" if self.ready else "NGRAM"
        return Prediction("", {word: 0.9}, {"N": 1.0}, 0.0)


def after_a_selection(answers):
    """Return the next board's suggestion, and when its first flash is due."""
    predictor = Slow()
    settings = replace(SETTINGS, keyboard=KeyboardSettings(reading_s=0.0))
    bedside = Bedside(task=TypingTask(Composer(settings, english(), predictor=predictor), Bell()))
    assert bedside.attend("A")
    selected_at = bedside.now
    assert (bedside.view.text, bedside.view.keys[0], bedside.link.trial) == ("A", k.EMPTY, None)
    predictor.ready = answers
    assert bedside.wait(1, lambda: bedside.link.trial)
    assert bedside.view.keys == bedside.link.trial.keys
    return k.content(bedside.view.keys[0]), bedside.session.clock.next_onset - selected_at


def test_the_letter_shows_at_once_and_the_first_flash_is_on_time_whether_or_not_an_answer_comes():
    (answered, soon), (unanswered, late) = after_a_selection(True), after_a_selection(False)
    assert (answered, unanswered) == ("NEURAL", "NGRAM")
    assert soon == late == pytest.approx(TIMING.pause_ms / 1000)
