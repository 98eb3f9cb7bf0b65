from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from speller.display.view import Electrode, SignalView
from speller.ui.marks import COLOURS
from tests.support.screens import camera, changed

WAVE = np.sin(np.arange(2048) / 40)
BELOW_HEADER = np.s_[72:]


def check(count, grade="green", trace=WAVE):
    return SignalView("Signal check", tuple(Electrode(f"E{n}", grade, "", trace) for n in range(count)))


def coloured(picture, grade):
    return (picture[BELOW_HEADER] == list(bytes.fromhex(COLOURS[grade][1:]))).all(axis=2)


@pytest.mark.parametrize("count", [0, 1, 17, 64])
def test_every_electrode_has_its_mark(count):
    with camera() as photograph:
        assert ndimage.label(coloured(photograph(check(count)), "green"))[1] == count


def test_marks_differ_in_shape():
    with camera() as photograph:
        marks = [coloured(photograph(check(1, grade)), grade)[:, :62] for grade in ("green", "amber", "red")]
    assert all((marks[index] ^ marks[index - 1]).sum() > 0.25 * marks[index].sum() > 0 for index in range(3))


@pytest.mark.parametrize("trace", [-WAVE, 1e9 * WAVE, np.full(100, np.nan), np.empty(0)])
def test_a_new_trace_changes_nothing_but_the_trace(trace):
    with camera() as photograph:
        difference = changed(photograph(check(8)), photograph(check(8, trace=trace)))
    assert difference.any()
    assert difference[72:-90, 170:].sum() == difference.sum()


def test_problems_are_shown():
    with camera() as photograph:
        assert not coloured(photograph(check(8)), "amber").any()
        assert coloured(photograph(replace(check(8), problems=("Half is missing.",) * 9)), "amber").any()
