import subprocess
import sys

import pytest

from decoder.errors import SpellerError
from decoder.settings import ScreenSettings
from speller.ui import open_window, probe

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


def test_offscreen_counts_as_a_display_and_asking_loads_no_qt(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    code = "import sys, speller.ui.probe as p; print(p.display_problem(), 'PyQt5' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["None", "False"]


@linux_only
def test_no_display(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(SpellerError, match="no display"):
        open_window(ScreenSettings())


def test_what_would_abort_qt_is_only_reported(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "no-such-platform")
    monkeypatch.setattr(probe, "SYSTEM_LIBRARIES", {})
    assert "no-such-platform" in probe.display_problem()


@linux_only
def test_only_the_missing_packages_are_named(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "plugin-that-does-not-load")
    monkeypatch.setattr(probe, "SYSTEM_LIBRARIES", {"libm.so.6": "libc6", "libabsent.so.0": "libabsent0"})
    assert probe.display_problem().endswith("apt-get install libabsent0")
