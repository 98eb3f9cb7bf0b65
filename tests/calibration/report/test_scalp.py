import numpy as np
import pytest

from calibration.report.scalp import MOST_BARS, locate, weights_picture
from decoder.model import Summary
from tests.support.reports import picture_text


def summary_of(count):
    course = dict.fromkeys(("times", "effect", "effect_low", "effect_high", "nonzero"), np.zeros(3))
    return Summary(
        selection=np.full(count, 0.95), weights=np.linspace(0.1, 1, count), effective_sample_size=1, **course
    )


def test_electrodes_lie_where_they_do_on_a_head_however_they_are_spelt():
    sites = locate(["EEG CZ-REF", "7", "oz", "T3", "PO8"])
    assert {place: site.name for place, site in sites.items()} == {0: "Cz", 2: "Oz", 3: "T7", 4: "PO8"}
    assert sites[0][1:] == pytest.approx((0, 0), abs=0.02)
    assert sites[2].y < sites[4].y < -0.5
    assert sites[3].x < -0.7
    assert sites[4].x > 0.3


def test_the_head_carries_names_and_selection_probabilities():
    text = picture_text(weights_picture(["Cz", "Oz", "spare"], summary_of(3)))
    assert (text.count("Cz"), text.count("spare"), text.count("95%")) == (2, 1, 2)


def test_numbered_electrodes_get_bars_for_the_weightiest_and_no_head():
    text = picture_text(weights_picture([f"ch{number}" for number in range(64)], summary_of(64)))
    assert [label for label in text if label.startswith("ch")] == [f"ch{63 - rank}" for rank in range(MOST_BARS)]
    assert "L" not in text
