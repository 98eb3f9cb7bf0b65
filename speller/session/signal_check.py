"""The signal check that opens a run: live traces and a mark for each electrode. It goes on by itself."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pylsl

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.lsl.eeg_inlet import EegInlet
from decoder.quality.check import SignalCheck, assess
from decoder.settings import AmplifierSettings
from decoder.signal.filtering import BandPass, Preprocessing
from decoder.source import Source
from speller.display.view import CarerKey, Electrode, SignalView
from speller.session.carer import CarerCall, CarerNeed
from speller.session.sound_check import SoundTest

# The check judges the newest WINDOW_S of signal every JUDGE_S, once it has LEAST_S. All chosen.
WINDOW_S = 4.0
LEAST_S = 2.0
_FRAME_S = 0.1
JUDGE_S = 0.5
# Chosen: above the waits that opening a stream usually adds up to.
_OPENING_S = 15.0
_TRACE_POINTS = 400
_ROW_MICROVOLTS = 60.0
# With an electrode to mend, the carer gets this many times as long before the run starts.
TIME_TO_MEND = 3

# Returns why the run cannot start on this signal, or None.
Objection = Callable[[Source, SignalCheck], str | None]


class SignalMonitor:
    """The newest seconds of an amplifier's signal. With `wait`, creating it waits for the first samples."""

    def __init__(self, settings: AmplifierSettings, seconds: float = WINDOW_S, *, wait: bool = True) -> None:
        self.inlet = EegInlet(settings)
        self._seconds, self._electrodes = seconds, settings.channels
        self._source: Source | None = None
        self.samples: Floats = np.empty((0, 0))
        self.stamps: Floats = np.empty(0)
        if wait:
            self.wait_for(0.0, settings.wait_s)

    @property
    def source(self) -> Source:
        assert self._source is not None
        return self._source

    @property
    def seconds(self) -> float:
        return len(self.stamps) / self.source.sfreq if self._source else 0.0

    def update(self) -> None:
        chunks = []
        while (chunk := self.inlet.pull()) is not None:
            chunks.append(chunk)
        if (source := self.inlet.source) is None:
            return
        if source != self._source:
            self._source, self.samples, self.stamps = source, np.empty((0, len(source.channels))), np.empty(0)
            chunks = chunks[-1:]
        keep = -math.ceil(self._seconds * source.sfreq)
        self.samples = np.concatenate([self.samples, *(samples for samples, _ in chunks)])[keep:]
        self.stamps = np.concatenate([self.stamps, *(stamps for _, stamps in chunks)])[keep:]

    def wait_for(self, seconds: float, patience_s: float) -> None:
        """Gather this much signal, or what comes in twice that time. Fail if none comes."""
        give_up = pylsl.local_clock() + patience_s + 2 * seconds
        while self.seconds <= seconds * 0.999:
            self.update()
            now = pylsl.local_clock()
            # A stream that has been found is given the time that it takes to open.
            if now > give_up and not (self.inlet.opening and now < give_up + _OPENING_S):
                if problem := self.inlet.problem(now):
                    raise SpellerError(problem)
                return
            time.sleep(0.02)

    def judge(self) -> SignalCheck:
        return assess(self.source, self.samples, self.stamps, self._electrodes)

    def close(self) -> None:
        self.inlet.close()


class SignalCheckScreen:
    """An `Activity` that ends `seconds` after the signal is fit to use. `unattended` fails instead of waiting."""

    wake_fd = None

    def __init__(
        self,
        monitor: SignalMonitor,
        objection: Objection,
        seconds: float,
        *,
        unattended: bool,
        call: CarerCall | None = None,
    ) -> None:
        self.view = SignalView(f"Signal check: {monitor.source.name}", status="Listening.")
        self.finished = False
        self.quit = False
        self._monitor, self._objection, self._unattended = monitor, objection, unattended
        self._seconds = 0.0 if unattended else seconds
        self._check: tuple[Source, SignalCheck] | None = None
        self._judged = 0.0
        self._blocked: str | None = "Listening."
        self._fit_since = 0.0
        self._held = False
        self._call = call or CarerCall()
        self._sound_test = SoundTest()

    def press(self, key: CarerKey) -> None:
        cap_was_off = self._call.cap_off
        if self._call.takes(key):
            # With the cap off the countdown must not run out, and the carer's next Enter starts the run.
            self._held |= self._call.cap_off
            return
        if key == "sound-test":
            self._sound_test.start()
        self.quit = key == "quit"
        self.finished = self.quit or (key == "continue" and not self._blocked)
        self._held = self._call.cap_off if cap_was_off else self._held ^ (key == "pause")

    def shown(self, time: float) -> None:
        pass

    def tick(self, now: float) -> float:
        monitor = self._monitor
        monitor.update()
        problem = monitor.inlet.problem(now)
        if monitor.seconds >= LEAST_S and now - self._judged >= JUDGE_S:
            self._check, self._judged = (monitor.source, monitor.judge()), now
        if problem or self._check is None or self._check[0] != monitor.source:
            # Marks from before the EEG stopped would say that all is well.
            self._blocked, self._fit_since = problem or "Listening.", 0.0
            self.view = SignalView(self.view.title, status=self._blocked)
        else:
            problem = self._blocked = self._objection(*self._check)
            self._show(self._check[1], now)
        if problem and self._unattended and (monitor.seconds >= WINDOW_S or monitor.inlet.problem(now - WINDOW_S)):
            raise SpellerError(problem)
        # Nobody can type or call from this screen, so whatever keeps it up is a reason to call.
        waiting = self._blocked or ("The signal check is waiting for Enter." if self._held else None)
        self._call.watch(now, CarerNeed(waiting) if waiting else None)
        if self.finished:
            self._call.all_well()
        about_sound = filter(None, (self._call.warning, self._sound_test.message))
        self.view = replace(self.view, problems=(*about_sound, *self.view.problems), banner=self._call.banner)
        return now + _FRAME_S

    def _show(self, check: SignalCheck, now: float) -> None:
        if self._blocked or self._held or self._sound_test.playing or not self._fit_since:
            self._fit_since = now
        mend = any(channel.grade == "red" for channel in check.channels)
        left = self._fit_since + self._seconds * (TIME_TO_MEND if mend else 1) - now
        if self._blocked:
            status = "Waiting until this is mended."
        elif self._held:
            status = "Waiting. Press Enter to start."
        else:
            status = f"Starting in {max(math.ceil(left), 0)} s. Press Enter to start now, or P to wait."
            self.finished = self.finished or (left <= 0 and not self._sound_test.playing)
        problems = dict.fromkeys(filter(None, (self._blocked, *check.problems, self._monitor.inlet.warning)))
        electrodes = (
            Electrode(channel.label, channel.grade, _advice(channel.state, channel.advice), trace)
            for channel, trace in zip(check.channels, self._traces(check), strict=True)
        )
        self.view = SignalView(self.view.title, tuple(electrodes), tuple(problems), status)

    def _traces(self, check: SignalCheck) -> Floats:
        samples, source = self._monitor.samples, self._monitor.source
        filtered = BandPass(Preprocessing(1.0, 30.0), source.sfreq, len(source.channels))(samples)
        step = max(1, round(WINDOW_S * source.sfreq) // _TRACE_POINTS)
        return np.nan_to_num(filtered[::step].T * (check.microvolts / _ROW_MICROVOLTS)).clip(-1, 1)


def _advice(state: str, advice: str) -> str:
    return f"{state[0].upper()}{state[1:]}. {advice}".strip()
