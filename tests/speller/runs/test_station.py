import pytest

from decoder.settings import Settings
from speller.display.view import MessageView
from speller.runs.station import Station
from tests.support.programs import install_program, wait_until


def test_a_bug_calls_the_carer_before_it_ends_the_program(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    install_program(tmp_path, "espeak-ng", "cat >> said")
    said, shown = tmp_path / "said", []

    class CarerComes:
        def run(self, activity):
            wait_until(lambda: said.exists() and "needs attention" in said.read_text())
            shown.append(activity.view)

    # With no monitor, the signal check fails as a bug would.
    with pytest.raises(AttributeError):
        Station(Settings(), CarerComes(), None).check_signal(None, lambda *_: None)
    assert [(type(view), view.title) for view in shown] == [(MessageView, "Carer needed")]
