"""A real decoder process that starts from nothing."""

import json
from contextlib import closing
from pathlib import Path

import psutil
import pylsl
import pytest
from benchmarks.live_rig import wait_for
from msgspec.structs import replace

from decoder.live.job import Job
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.recordings import read_recording
from decoder.settings import KeyboardSettings, OutputSettings
from speller.cli import main
from speller.keyboard.composer import Composer
from speller.output import Outputs
from speller.session.free_typing import TypingTask
from speller.session.link import DecoderLink
from speller.session.trials import Session
from tests.support.rig import QUICK


@pytest.mark.waits(seconds=25)
def test_what_was_learnt_survives_a_kill_and_the_recordings_replay(rig, capsys):
    settings = replace(rig.settings, keyboard=KeyboardSettings(layout="plain"))
    markers, streaming = MarkerOutlet(settings.network.markers), rig.stream(text="HELP", response=4)
    folders = {name: str(rig.folder / name) for name in ("recordings", "models")}
    outputs = rig.enter_context(closing(Outputs(OutputSettings(speech=False), rig.folder / "transcript", print)))
    task = TypingTask(Composer(settings, None), outputs)
    with DecoderLink(markers, Job(settings=settings, run=markers.run, learn=True, **folders), QUICK) as link:
        session = Session(task, link, QUICK, 1 / 64, "rows-columns")

        def until(condition):
            def ticked():
                view = session.view
                session.tick(pylsl.local_clock())
                if session.view is not view:
                    session.shown(pylsl.local_clock())
                return condition()

            return wait_for(ticked, seconds=120)

        session.press("pause")
        until(lambda: streaming.amplifier.listening)
        session.press("pause")
        saved = Path(until(lambda: link.status and link.status.model))
        # macOS does not show another process's libraries.
        assert psutil.MACOS or not any("torch" in mapping.path for mapping in psutil.Process(link.pid).memory_maps())
        psutil.Process(link.pid).kill()
        typed = len(task.text)
        until(lambda: link.restarts and len(task.text) >= typed + 2)
    assert "HELP".startswith(task.text)
    assert [read_recording(path).learning.model for path in link.recordings] == [None, saved.name]

    main(["replay", *map(str, link.recordings), "--json"])
    replayed = json.loads(capsys.readouterr().out)["selections"]
    live = [outcome.selection for outcome in task.outcomes if outcome.selection.key]
    assert [(one["key"], one["flashes"]) for one in replayed] == [(one.key, one.flashes) for one in live]
