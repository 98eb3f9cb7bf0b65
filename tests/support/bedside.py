"""The real session, task and composer on an injected clock, with a scripted decoder and a bell that makes no sound."""

import itertools

from decoder.markers import End, Flash, FlashTiming, Trial
from decoder.messages import Belief, Selection, Status
from decoder.settings import CarerSettings, KeyboardSettings, Settings
from speller.keyboard.composer import Composer
from speller.output import Alarm
from speller.session.carer import CarerCall
from speller.session.free_typing import TypingTask
from speller.session.trials import Session
from speller.text import keys as k

CALL_AFTER_S = 30.0
LONGEST_SLEEP_S = 400.0
TIMING = FlashTiming(on_ms=31.25, off_ms=125.0, pause_ms=1000.0)
# "flapping" has one second of EEG in ten, "undecodable" selects nothing, and "garbled" selects keys that are not there.
FAULTS = ("no-eeg", "flapping", "dead-decoder", "crash-loop", "lost-markers", "garbled", "undecodable")
_FLASHES = 6
_STEP_S = 0.25


class Bell:
    notice = ""
    ringing = False

    def ring(self, on):
        self.ringing = on

    def perform(self, action):
        """It also stands in for the outputs, of which only the typist's siren matters here."""
        if isinstance(action, Alarm):
            self.ring(action.on)


class ScriptedLink:
    """Stands in for the markers, the decoder and the brain. It selects the `wanted` key unless there is a `fault`."""

    def __init__(self):
        self.markers, self.trial_ids = self, itertools.count()
        self.status = Status(decoder="0", run="run")
        self.fault = self.wanted = self.trial = None
        self.flashes = 0

    def send(self, kind, time, **fields):
        if kind is Trial and self.fault != "lost-markers":
            self.trial, self.flashes = Trial(run="run", n=0, **fields), 0
        elif kind is End:
            self.trial = None
        self.flashes += kind is Flash

    def problem(self, now):
        if self.fault == "no-eeg" or (self.fault == "flapping" and now % 10 > 1):
            return "No EEG is arriving."
        return "The decoder stopped." if self.fault == "dead-decoder" else None

    def poll(self, now):
        if self.fault == "crash-loop":
            self.status = Status(decoder=str(now // 2), run="run")
        if self.trial is None or self.problem(now) or self.fault == "lost-markers":
            return []
        common = {"run": "run", "trial": self.trial.trial, "flashes": self.flashes}
        if self.flashes < _FLASHES or self.trial.target is not None:
            return [Belief(probabilities=(), **common)]
        if self.fault == "garbled":
            return [Selection(key="?!", index=0, confidence=1.0, **common)]
        possible = [key for key, prior in zip(self.trial.keys, self.trial.prior, strict=True) if prior > 0]
        if self.fault == "undecodable" or self.wanted not in possible:
            return [Selection(key=None, index=None, confidence=0.0, **common)]
        index = self.trial.keys.index(self.wanted)
        return [Selection(key=self.wanted, index=index, confidence=0.99, **common)]


class Bedside:
    def __init__(self, keyboard=None, *, task=None, draft=None, call_after_s=CALL_AFTER_S):
        settings = Settings(keyboard=keyboard or KeyboardSettings(), carer=CarerSettings(call_after_s, LONGEST_SLEEP_S))
        self.siren, self.chimes, self.link = Bell(), Bell(), ScriptedLink()
        self.composer = Composer(settings, None, *((draft.load(), draft.load_history()) if draft else ()))
        self.task = task or TypingTask(self.composer, self.siren, draft)
        self.call = CarerCall(call_after_s, self.chimes)
        self.session = Session(self.task, self.link, TIMING, 1 / 64, "rows-columns", call=self.call)
        self.now = 1000.0
        self.tick()

    @property
    def view(self):
        return self.session.view

    def tick(self):
        self.now += _STEP_S
        before = self.view
        self.session.tick(self.now)
        if self.view is not before:
            self.session.shown(self.now)

    def wait(self, seconds, until=lambda: False):
        """Let time pass. Return whether the condition came true first."""
        end = self.now + seconds
        while not until() and self.now < end:
            self.tick()
        return bool(until())

    def press(self, *keys):
        for key in keys:
            self.session.press(key)
            self.tick()

    def attend(self, *keys, patience_s=20.0):
        """Attend to each key for one trial. Return whether all those trials ended."""
        for key in keys:
            self.link.wanted, earlier = key, len(self.task.outcomes)
            ended = self.wait(patience_s, lambda earlier=earlier: len(self.task.outcomes) > earlier)
            self.link.wanted = None
            if not ended:
                return False
        return True

    def reach(self, is_wanted):
        """By brain alone: wake, turn pages and select the first key that passes the test. Return whether it worked."""
        for _ in range(8):
            keys = self.view.keys
            wanted = next(filter(is_wanted, keys), None)
            key = wanted or next((key for key in (k.WAKE, k.NEXT_PAGE) if key in keys), None)
            was_asleep = self.view.asleep
            if key is None or not self.attend(key):
                return False
            if wanted and self.task.outcomes[-1].selection.key == key and not (was_asleep and self.view.asleep):
                return True
        return False
