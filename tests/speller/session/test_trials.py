"""A session with a real decoder process, driven tick by tick so that faults can strike at a chosen moment."""

import os
import resource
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
from speller.session.link import DecoderLink
from speller.session.tasks import TypingTask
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
        self.views = []
        self.session.press("pause")
        self.until(lambda: self.streaming.amplifier.listening)
        self.session.press("pause")

    def until(self, condition):
        give_up = pylsl.local_clock() + 90
        while not condition():
            assert pylsl.local_clock() < give_up, self.session.view
            deadline = self.session.tick(pylsl.local_clock())
            if not self.views or self.session.view is not self.views[-1]:
                self.views.append(self.session.view)
                self.session.shown(pylsl.local_clock())
            time.sleep(max(0, deadline - pylsl.local_clock()))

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


def test_flashing_waits_for_eeg_and_for_the_carer_and_goes_on(rig):
    typing = Typing(rig, "OK")
    typing.flashes(3)
    typing.streaming.amplifier.silent = True
    typing.until(lambda: "No EEG is arriving" in typing.session.view.notice)
    assert not typing.session.view.lit
    typing.streaming.amplifier.silent = False
    typing.until(lambda: typing.task.text)
    # The trial outlived the gap, which cost only some of its flashes.
    assert typing.task.outcomes[0].selection.trial == 0
    typing.flashes(3)
    assert typing.link.status.voided_flashes > 0
    typing.session.press("pause")
    typing.until(lambda: typing.session.view.notice.startswith("Paused"))
    typing.session.press("pause")
    typing.until(lambda: len(typing.task.text) == 2)
    assert typing.task.text == "OK"


@pytest.mark.parametrize("fault", ["large-chunks", "counted-stamps"])
def test_an_awkward_amplifier_types(rig, fault):
    typing = Typing(rig, "OK", faults=(fault,))
    typing.until(lambda: len(typing.task.text) == 2)
    assert typing.task.text == "OK"


def test_gaps_that_spoil_every_flash_are_named(rig):
    typing = Typing(rig, "A")
    transmit = typing.streaming.amplifier.hardware.transmit

    def gappy(*packet):
        samples, stamps = transmit(*packet)
        return samples[stamps % 0.75 > 0.07], stamps[stamps % 0.75 > 0.07]

    typing.streaming.amplifier.hardware.transmit = gappy
    typing.until(lambda: "Gaps in the EEG" in typing.session.view.warning)
    assert typing.task.text == ""


def test_only_the_lit_keys_change_during_a_trial(rig):
    typing = Typing(rig, "A")
    typing.flashes(1)
    del typing.views[:]
    typing.flashes(11)
    assert len({(*vars(view).items(),)[:2] + (*vars(view).items(),)[3:] for view in typing.views}) == 1
    assert set().union(*(view.lit for view in typing.views)) == set(range(36))


def test_the_key_that_stops_the_alarm_does_nothing_else(rig):
    typing = Typing(rig, "A")
    for key in ("pause", "quit", "other"):
        typing.flashes(1)
        typing.composer.alarm = True
        typing.session.press(key)
        assert not typing.composer.alarm
    typing.until(lambda: typing.task.text == "A")
    assert not typing.session.quit


def test_a_killed_decoder_is_restarted_and_its_recording_opens(rig):
    typing = Typing(rig, "AB")
    typing.until(lambda: typing.task.text)
    typing.flashes(2)
    seen = typing.link.status.eeg_time
    os.kill(typing.link.pid, 9)
    typing.until(lambda: len(typing.task.text) == 2)
    assert (typing.task.text, typing.link.restarts) == ("AB", 1)
    first = read_recording(typing.link.recordings[0])
    assert first.stamps[-1] >= seen
    assert [selection.key for selection in first.selections] == ["A"]
    assert len(pyxdf.load_xdf(typing.link.recordings[0])[0]) == 3


@pytest.mark.parametrize("kind", [Trial, Flash, End])
def test_a_lost_marker_neither_loses_nor_doubles_a_character(rig, kind):
    typing = Typing(rig, "AB")
    typing.lose_next(kind)
    typing.until(lambda: len(typing.task.text) == 2)
    assert (typing.task.text, typing.link.status.lost_markers) == ("AB", 1)


def test_a_selection_that_is_missed_comes_again(rig):
    typing = Typing(rig, "A")
    poll, missed = typing.link.poll, []

    def deaf_once(now):
        events = poll(now)
        if not missed:
            missed.extend(event for event in events if hasattr(event, "key"))
            return [event for event in events if event not in missed]
        return events

    typing.link.poll = deaf_once
    typing.until(lambda: typing.task.text)
    assert [outcome.selection for outcome in typing.task.outcomes] == missed[:1]


def test_a_full_disk_stops_the_recording_and_not_the_typing(rig):
    typing = Typing(rig, "AB")
    typing.flashes(1)
    limit = typing.link.recordings[0].stat().st_size + 5000
    psutil.Process(typing.link.pid).rlimit(resource.RLIMIT_FSIZE, (limit, limit))
    typing.until(lambda: len(typing.task.text) == 2)
    assert (typing.task.text, typing.link.restarts) == ("AB", 0)
    assert "Recording has stopped" in typing.session.view.warning
    assert len(read_recording(typing.link.recordings[0]).stamps) > 0
