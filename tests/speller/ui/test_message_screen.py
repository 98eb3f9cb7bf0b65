import pytest

from speller.display.view import MessageView
from speller.ui.drawing import BLUE
from tests.support.screens import camera, changed, share_of


def test_the_bar_fills_with_progress():
    with camera() as photograph:
        none, half, full = (share_of(BLUE, photograph(MessageView("Fitting", progress=done))) for done in (0, 0.5, 1))
    assert none == 0
    assert half == pytest.approx(full / 2, rel=0.05)
    assert full > 0


@pytest.mark.parametrize("before", [0, 14])
def test_the_last_line_is_in_sight(before):
    with camera() as photograph:
        one, other = (photograph(MessageView("Done", ("Some words. " * 12,) * before + (end,))) for end in "AB")
    assert changed(one, other).any()
