from dataclasses import replace

import pytest

from calibration.report import write_typing_report
from calibration.report.typing_run import follow_run
from decoder.markers import End, Stamped, Trial
from decoder.messages import Selection
from tests.support.reports import Page, simulated_run

KEYS = ("A", "B", "<backspace>")
ASLEEP = ("<wake>", "<help>")


def typed(*trials, text=""):
    """A run of ten-second trials, each a selected key or a dict that changes more."""
    markers, selections, time = [], [], 0.0
    for number, trial in enumerate(trials):
        trial = trial if isinstance(trial, dict) else {"key": trial}
        key, keys = trial["key"], trial.get("keys", KEYS)
        name = {"run": "r", "trial": number}
        time += trial.get("wait", 0)
        markers.append(Stamped(time, Trial(n=2 * number, keys=keys, target=trial.get("target"), text=text, **name)))
        time += 10
        markers.append(Stamped(time, End(n=2 * number + 1, cancelled=trial.get("cancelled", key is None), **name)))
        index = None if key is None else keys.index(key)
        outcome = {"confidence": trial.get("sure", 0.95), "withdrawn": trial.get("withdrawn", ())}
        selections.append(Selection(key=key, index=index, flashes=36, **outcome, **name))
    return replace(simulated_run(1, 1), markers=tuple(markers), selections=tuple(selections))


def test_the_page_gives_rates_corrections_and_the_text(tmp_path):
    write_typing_report(tmp_path / "run.html", typed("A", "B", "<backspace>", None, "A", "B"), text="<i>")
    page = Page(tmp_path / "run.html")
    assert page.headline == "Typing went well"
    assert "3.0 characters a minute 5.0 selections a minute 95% mean confidence" in page.text
    assert "5 selections in 1 min 0 s, including 1 correction. 1 trial ended without a selection." in page.text
    assert "What was typed <i>" in page.text
    assert {"Selection", "Correction", "No selection"} <= set(page.pictures[0])


@pytest.mark.parametrize(
    ("trials", "headline", "phrase"),
    [
        ([{"key": key, "target": 0} for key in "AAAB"], "Typing was hard going", "75% accuracy"),
        ([{"key": "A", "target": 0}] * 3, "Typing went well", "100% accuracy"),
        (["A", "<backspace>"] * 2, "Typing was hard going", "Accuracy is unknown"),
        ([{"key": "A", "sure": 0.5}] * 3, "Typing was hard going", "50% mean confidence"),
        (["A", None, None], "Most tries selected nothing", "2 trials ended"),
        (["A"], "Too short to judge", "only 1 selection."),
        ([None], "Nothing was selected", "speller check"),
        ([], "No typing in this recording", "speller replay"),
    ],
)
def test_verdicts(tmp_path, trials, headline, phrase):
    write_typing_report(tmp_path / "run.html", typed(*trials), text="")
    page = Page(tmp_path / "run.html")
    assert page.headline == headline
    assert phrase in page.text


def test_repeats_late_selections_sleep_and_breaks_are_not_counted():
    recording = typed(
        "A",
        {"key": "B", "cancelled": True},
        {"key": None, "keys": ASLEEP},
        {"key": "<wake>", "keys": ASLEEP},
        "A",
        {"key": "B", "wait": 600},
    )
    run = follow_run(replace(recording, selections=recording.selections * 2))
    assert [choice.selection.key for choice in run.choices] == ["A", "A", "B"]
    assert (run.seconds, run.asleep_seconds) == (40, 20)


def test_text_from_an_earlier_run_does_not_add_to_the_rate(tmp_path):
    write_typing_report(tmp_path / "run.html", typed("A", "B", "A", text="EARLIER "), text="EARLIER ABA")
    assert "6.0 characters a minute" in Page(tmp_path / "run.html").text


def test_a_withdrawn_selection_does_not_count():
    run = follow_run(typed("A", "B", {"key": None, "withdrawn": (1,)}))
    assert [selection.key for selection in run.selections] == ["A"]
