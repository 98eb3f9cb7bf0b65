"""A session with a real decoder process, driven tick by tick so that faults can strike at a chosen moment.

These run in real time, so each decoder meets several faults in turn. test_stranded.py has what needs no decoder.
"""

import os
import sys
import time
from contextlib import closing

import psutil
import pylsl
import pytest
import pyxdf
from msgspec.structs import replace

from decoder.live.job import Job
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import End, Flash, Trial
from decoder.recordings import read_recording
from decoder.settings import KeyboardSettings, OutputSettings
from speller.keyboard.composer import Composer
from speller.output import Outputs
from speller.session.free_typing import TypingTask
from speller.session.link import DecoderLink
from speller.session.trials import Session
from tests.support.rig import QUICK


class Typing:
    def __init__(self, rig, text, **options):
        settings = replace(rig.settings, keyboard=KeyboardSettings(layout="plain"))
        settings = replace(settings, stopping=replace(settings.stopping, threshold=0.999))
        self.markers = MarkerOutlet(settings.network.markers)
        self.streaming = rig.stream(text=text, **options)
        job = Job(settings=settings, model=str(rig.model()), run=self.markers.run, recordings=str(rig.folder))
        outputs = rig.enter_context(closing(Outputs(OutputSettings(speech=False), rig.folder / "transcript", print)))
        self.composer = Composer(settings, None)
        self.task = TypingTask(self.composer, outputs)
        self.link = rig.enter_context(DecoderLink(self.markers, job, QUICK))
        self.session = Session(self.task, self.link, QUICK, 1 / 64, "rows-columns")
        self.session.press("pause")
        self.until(lambda: self.streaming.amplifier.listening)
        self.session.press("pause")

    def until(self, condition):
        give_up = pylsl.local_clock() + 90
        while not condition():
            assert pylsl.local_clock() < give_up, self.session.view
            view = self.session.view
            deadline = self.session.tick(pylsl.local_clock())
            if self.session.view is not view:
                self.session.shown(pylsl.local_clock())
            time.sleep(max(0, deadline - pylsl.local_clock()))

    def types(self, text):
        self.until(lambda: len(self.task.text) >= len(text))
        assert self.task.text == text

    def flashes(self, count):
        goal = self.session.clock.flashes + count
        self.until(lambda: self.session.clock.flashes >= goal)

    def lose_next(self, kind):
        send = self.markers.send

        def lossy(sent, *arguments, **fields):
            if sent is kind:
                self.markers.send, self.markers.newest = send, self.markers.newest + 1
            else:
                send(sent, *arguments, **fields)

        self.markers.send = lossy

    def miss_next_selection(self):
        """Return a list that the missed selection is put in."""
        poll, missed = self.link.poll, []

        def deaf_once(now):
            events = poll(now)
            if not missed:
                missed.extend(event for event in events if hasattr(event, "key"))
                return [event for event in events if event not in missed]
            return events

        self.link.poll = deaf_once
        return missed


def test_flashing_waits_for_eeg_and_for_the_carer_and_names_gaps_that_spoil_it(rig):
    typing = Typing(rig, "OKAY")
    amplifier = typing.streaming.amplifier
    typing.flashes(3)
    amplifier.silent = True
    typing.until(lambda: "No EEG is arriving" in typing.session.view.notice)
    assert not typing.session.view.lit
    amplifier.silent = False
    typing.types("O")
    # The trial outlived the gap, which cost only some of its flashes.
    assert typing.task.outcomes[0].selection.trial == 0
    typing.flashes(3)
    assert typing.link.status.voided_flashes > 0

    typing.session.press("pause")
    typing.until(lambda: typing.session.view.notice.startswith("Paused"))
    typing.session.press("pause")
    typing.types("OK")

    transmit = amplifier.hardware.transmit

    def gappy(*packet):
        samples, stamps = transmit(*packet)
        return samples[stamps % 0.75 > 0.07], stamps[stamps % 0.75 > 0.07]

    amplifier.hardware.transmit = gappy
    typing.until(lambda: "Gaps in the EEG" in " ".join(typing.link.status.warnings))
    # Warnings reach the screen between trials.
    typing.session.press("pause")
    typing.until(lambda: "Gaps in the EEG" in typing.session.view.warning)
    assert typing.task.text == "OK"


def test_with_counted_stamps_no_lost_message_loses_or_doubles_a_character(rig, monkeypatch):
    typing = Typing(rig, "ABC", faults=("counted-stamps",))
    typing.lose_next(Flash)
    missed = typing.miss_next_selection()
    typing.flashes(1)
    typing.lose_next(End)
    typing.types("A")
    assert [outcome.selection for outcome in typing.task.outcomes] == missed[:1]
    typing.flashes(1)
    typing.lose_next(Trial)
    typing.types("AB")
    assert typing.link.status.lost_markers == 2

    # The trial whose opening was lost is given up without the usual wait.
    with monkeypatch.context() as impatient:
        impatient.setattr("speller.session.trials._UNHEARD_S", 0.0)
        typing.flashes(14)
    typing.types("ABC")
    assert typing.link.status.lost_markers == 3


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_with_large_chunks_typing_outlives_a_killed_decoder_and_a_full_disk(rig):
    typing = Typing(rig, "AB", faults=("large-chunks",))
    typing.types("A")
    typing.flashes(2)
    seen = typing.link.status.eeg_time
    os.kill(typing.link.pid, 9)
    typing.until(lambda: len(typing.link.recordings) == 2)
    first = read_recording(typing.link.recordings[0])
    assert first.stamps[-1] >= seen
    assert [selection.key for selection in first.selections] == ["A"]
    assert len(pyxdf.load_xdf(typing.link.recordings[0])[0]) == 3

    typing.flashes(1)
    limit = typing.link.recordings[1].stat().st_size + 5000
    psutil.Process(typing.link.pid).rlimit(psutil.RLIMIT_FSIZE, (limit, limit))
    typing.types("AB")
    typing.until(lambda: "Recording has stopped" in typing.session.view.warning)
    assert typing.link.restarts == 1
    assert len(read_recording(typing.link.recordings[1]).stamps) > 0
