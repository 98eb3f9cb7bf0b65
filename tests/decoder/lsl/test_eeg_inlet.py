from contextlib import closing

import numpy as np
import pylsl
import pytest
from benchmarks.live_rig import wait_for
from msgspec.structs import replace

from decoder.lsl.eeg_inlet import EegInlet


def open_inlet(rig, **changes):
    return rig.enter_context(closing(EegInlet(replace(rig.settings.amplifier, **changes))))


def problem(inlet):
    inlet.pull()
    return inlet.problem(pylsl.local_clock())


@pytest.mark.parametrize("fault", ["unix-seconds", "unix-milliseconds"])
def test_unix_stamps_are_re_based_with_a_warning(rig, fault):
    rig.stream(faults=(fault,))
    inlet = open_inlet(rig)
    _, stamps = wait_for(inlet.pull)
    assert abs(stamps[-1] - pylsl.local_clock()) < 5
    assert "re-based" in inlet.warning


def test_missing_labels_are_numbered_or_overridden(rig):
    rig.stream(faults=("no-labels", "wrong-type"), n_channels=3)
    plain, named, miscounted = (open_inlet(rig, labels=labels) for labels in ((), ("Cz", "Pz", "cz"), ("Cz",)))
    wait_for(
        lambda: all([plain.pull() or plain.source, named.pull() or named.source, "names 1" in problem(miscounted)])
    )
    assert plain.source.channels == ("1", "2", "3")
    assert named.source.channels == ("Cz", "Pz", "cz#3")


def test_a_stale_outlet_gives_way_to_its_successor(rig):
    stale, inlet = rig.stream(), open_inlet(rig)
    wait_for(inlet.pull)
    stale.amplifier.silent = True
    assert "No EEG is arriving" in wait_for(lambda: problem(inlet))
    successor = rig.stream(n_channels=4)
    wait_for(lambda: problem(inlet) is None)
    assert len(inlet.source.channels) == 4
    # The stale one is still there when its successor restarts.
    successor.stop()
    rig.stream(n_channels=2)
    wait_for(lambda: problem(inlet) is None and len(inlet.source.channels) == 2)


def test_nans_on_every_electrode_are_no_eeg_though_the_counter_runs_on(rig):
    streaming, inlet = rig.stream(faults=("extra-channels",)), open_inlet(rig)
    wait_for(inlet.pull)
    streaming.amplifier.brain.generate = lambda count: np.full((count, 8), np.nan)
    assert "No EEG is arriving" in wait_for(lambda: problem(inlet))
