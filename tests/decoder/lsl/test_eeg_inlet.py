from contextlib import closing

import numpy as np
import pylsl
from benchmarks.live_rig import wait_for
from msgspec.structs import replace

from decoder.lsl.eeg_inlet import EegInlet


def open_inlet(rig, **changes):
    return rig.enter_context(closing(EegInlet(replace(rig.settings.amplifier, **changes))))


def problem(inlet):
    inlet.pull()
    return inlet.problem(pylsl.local_clock())


def test_a_wrong_clock_or_rate_is_put_right_with_a_warning(rig):
    warnings = {
        ("unix-seconds",): "re-based",
        ("unix-milliseconds",): "re-based",
        ("slow", "bursts"): "declares 256 samples a second but sends an even 200",
        ("no-rate", "unix-milliseconds"): "declares no sampling rate but sends an even 200",
    }
    # Side by side, since each takes seconds to open.
    inlets = []
    for number, faults in enumerate(warnings):
        rig.stream(name=f"{rig.name}-{number}", sfreq=200, faults=faults)
        inlets.append(open_inlet(rig, stream=f"{rig.name}-{number}"))
    silent = pylsl.StreamOutlet(pylsl.StreamInfo(rig.name, "EEG", 1, pylsl.IRREGULAR_RATE, source_id=rig.name))
    refused = open_inlet(rig, stream=silent.get_info().name())
    wait_for(lambda: all([*(problem(inlet) is None for inlet in inlets), "no sampling rate" in problem(refused)]))
    for inlet, warning in zip(inlets, warnings.values(), strict=True):
        _, stamps = wait_for(inlet.pull)
        assert abs(stamps[-1] - pylsl.local_clock()) < 5
        assert inlet.source.sfreq == 200
        assert warning in inlet.warning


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
