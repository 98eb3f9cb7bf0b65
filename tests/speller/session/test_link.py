"""Supervising a decoder that is slow to start or never does, on an injected clock."""

import pylsl
import pytest
from benchmarks.live_rig import own_streams

from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.lsl.marker_outlet import MarkerOutlet
from speller.session.link import DecoderLink


class Loading:
    """A decoder process that has not yet said a word."""

    alive, greeting, error = True, None, None

    def __init__(self, module, job):
        pass

    def stop(self):
        pass

    kill = stop


class Dying(Loading):
    alive = False


def open_link(monkeypatch, child, **options):
    monkeypatch.setattr("speller.session.link.Child", child)
    settings = own_streams()
    return DecoderLink(MarkerOutlet(settings.network.markers), Job(settings=settings), None, **options)


def poll_for(link, seconds):
    start = pylsl.local_clock()
    for second in range(seconds):
        link.poll(start + second)
    return link.problem(start + seconds)


@pytest.mark.parametrize(("seconds", "restarts"), [(290, 0), (890, 1)])
def test_a_slow_decoder_is_waited_for_and_its_successor_for_longer(monkeypatch, seconds, restarts):
    with open_link(monkeypatch, Loading, patient=bool(restarts)) as link:
        assert poll_for(link, seconds) == "Starting the decoder."
        assert link.restarts == restarts


def test_a_decoder_that_keeps_dying_ends_the_run_only_if_nobody_can_be_called(monkeypatch):
    with open_link(monkeypatch, Dying) as link, pytest.raises(SpellerError, match="not ready after 60 s"):
        poll_for(link, 70)
    with open_link(monkeypatch, Dying, patient=True) as link:
        assert poll_for(link, 70)


def test_the_keyboard_outlives_having_no_memory_for_a_decoder(monkeypatch):
    def no_memory(module, job):
        raise OSError("Cannot allocate memory")

    with open_link(monkeypatch, Dying) as link:
        monkeypatch.setattr("speller.session.link.Child", no_memory)
        assert poll_for(link, 10)
        assert link.restarts > 1
