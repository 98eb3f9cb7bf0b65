"""The opening screen with a real stream. The screen's clock runs ahead, so that no test waits for the carer's call."""

from contextlib import closing

import pylsl
import pytest

from speller.session.carer import CarerCall
from speller.session.signal_check import SignalCheckScreen, SignalMonitor
from tests.support.bedside import Bell
from tests.support.programs import install_program, wait_until
from tests.support.rig import Rig


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.stream()
        with closing(SignalMonitor(rig.settings.amplifier)) as monitor:
            monitor.wait_for(2.0, 30)
            # By a clock that runs ahead, the EEG would seem to have stopped.
            monitor.inlet.problem = lambda now: None
            yield monitor


class Opening:
    def __init__(self, monitor, objection=None):
        self.bell, self.objection, self.now = Bell(), objection, pylsl.local_clock()
        call = CarerCall(60, self.bell)
        self.screen = SignalCheckScreen(monitor, lambda *_: self.objection, 8, unattended=False, call=call)
        self.after(0)

    def after(self, seconds, key=None):
        """Press the key, let time pass, and return whether the carer is being called."""
        if key:
            self.screen.press(key)
            self.screen.tick(self.now)
        self.now += seconds
        self.screen.tick(self.now)
        return self.bell.ringing


def test_a_check_that_never_passes_calls_until_it_is_mended(monitor):
    opening = Opening(monitor, "Cz is flat.")
    assert not opening.after(59)
    assert opening.after(2)
    assert opening.screen.view.banner.text == "Cz is flat."
    assert not opening.after(1, "quit")
    assert not opening.after(1, "quit")
    assert not opening.screen.finished
    assert opening.after(60)
    opening.objection = None
    assert not opening.after(30)
    assert opening.screen.finished


def test_when_the_eeg_stops_no_electrode_is_shown_as_good(monitor, monkeypatch):
    opening = Opening(monitor)
    assert opening.screen.view.electrodes
    monkeypatch.setattr(monitor.inlet, "problem", lambda now: "No EEG is arriving.")
    opening.after(1)
    assert opening.after(61)
    assert (opening.screen.view.electrodes, opening.screen.view.banner.text) == ((), "No EEG is arriving.")


def test_a_check_left_waiting_calls_unless_the_cap_is_off(monitor):
    opening = Opening(monitor)
    assert opening.after(61, "pause")
    assert not opening.after(600, "cap-off")
    assert not opening.screen.finished
    opening.after(0, "continue")
    assert opening.screen.finished


def test_the_sound_test_holds_the_start_and_shows_how_it_went(monitor, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    install_program(tmp_path, "aplay", "until [ -e go ]; do sleep 0.02; done; echo no soundcards >&2; exit 1")
    opening = Opening(monitor)
    opening.after(30, "sound-test")
    assert not opening.screen.finished
    (tmp_path / "go").touch()
    wait_until(lambda: opening.after(0) or "no soundcards" in opening.screen.view.problems[0])
