import subprocess
import sys
from contextlib import closing

import psutil
import pylsl
from benchmarks.live_rig import wait_for

from decoder.lsl import marker_inlet, streams
from decoder.lsl.marker_inlet import MarkerInlet
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import End, Hello, encode_marker


def test_junk_repeats_strays_and_other_runs_are_counted_and_dropped(rig):
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(rig.name, "Markers", 1, 0, pylsl.cf_string, "ours"))
    inlet = rig.enter_context(closing(MarkerInlet(rig.name, "ours")))
    numbers = iter(range(10_000))
    wait_for(lambda: outlet.push_sample([encode_marker(Hello(run="ours", n=next(numbers)))]) or inlet.pull())
    last = End(run="ours", n=next(numbers) + 2, trial=0)
    for text in ("", "junk", b"\xff\x00", "x" * 100_000, encode_marker(End(run="theirs", n=20_000, trial=0))):
        outlet.push_sample([text])
    outlet.push_sample([encode_marker(Hello(run="ours", n=0))])
    outlet.push_sample([encode_marker(End(run="ours", n=30_000, trial=0))], 1.79e9)
    outlet.push_sample([encode_marker(last)])
    assert wait_for(lambda: [marker for _, marker in inlet.pull() if isinstance(marker, End)]) == [last]
    assert (inlet.dropped, inlet.lost) == (7, 2)


def test_two_keyboards_are_told_apart_by_run_and_never_guessed_between(rig):
    ours, theirs = MarkerOutlet(rig.name), MarkerOutlet(rig.name)
    told, untold = (rig.enter_context(closing(MarkerInlet(rig.name, run))) for run in (ours.run, None))

    def heard():
        for outlet in (theirs, ours):
            outlet.send(Hello, pylsl.local_clock())
        return told.pull()

    assert {marker.run for _, marker in wait_for(heard)} == {ours.run}
    assert "2 keyboards" in wait_for(lambda: untold.pull() or untold.problem)


KEYBOARD = """
import sys, time, pylsl
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import Hello
outlet = MarkerOutlet(sys.argv[1])
while True:
    outlet.send(Hello, pylsl.local_clock())
    time.sleep(0.02)
"""


def test_a_frozen_keyboard_gives_way_to_a_new_one(rig, monkeypatch):
    monkeypatch.setattr(marker_inlet, "_QUIET_S", 0.1)
    monkeypatch.setattr(streams, "SEARCH_S", 0.6)
    frozen = rig.enter_context(psutil.Popen([sys.executable, "-c", KEYBOARD, rig.name], stderr=subprocess.DEVNULL))
    rig.callback(frozen.kill)
    inlet = rig.enter_context(closing(MarkerInlet(rig.name)))
    wait_for(inlet.pull)
    frozen.suspend()
    new = MarkerOutlet(rig.name)
    wait_for(lambda: new.send(Hello, pylsl.local_clock()) or (inlet.pull() and inlet.run == new.run))


def test_a_closed_keyboard_is_no_rival_to_the_next(rig):
    first = MarkerOutlet(rig.name)
    first.close()
    second = MarkerOutlet(rig.name)
    assert [info.source_id() for info in streams.list_streams() if info.name() == rig.name] == [second.run]
