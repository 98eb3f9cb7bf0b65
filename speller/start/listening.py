"""The chosen amplifier, kept open and judged twice a second. Nothing here waits for it."""

import re
import threading
from dataclasses import replace
from typing import NamedTuple

from msgspec import structs

from decoder.amplifiers.headset import Headset
from decoder.errors import SpellerError
from decoder.quality.check import SignalCheck, assess
from decoder.settings import AmplifierSettings, Settings
from decoder.source import Source
from speller.display.view import Grade
from speller.session.signal_check import JUDGE_S, LEAST_S, SignalMonitor

LOOKING = "Looking for the amplifier."
LISTENING = "Listening to the electrodes."
_NOT_FOUND = ("No stream is called", "No EEG stream")
# A sentence that names a flag, a command or a setting.
_FOR_A_TERMINAL = re.compile(r"--\w|`|\[\w+\] \w")


class Lead(NamedTuple):
    """One of the amplifier's channels. `state` is a word or two, and `advice` what to do about it."""

    label: str
    grade: Grade
    state: str = ""
    advice: str = ""


class Listener:
    """`verdict` is None exactly while there is a `problem`. Its source has the carer's labels, not the stream's."""

    def __init__(self, settings: Settings) -> None:
        self.connection = connection_of(settings.amplifier)
        self.problem: str | None = LISTENING
        self.verdict: tuple[Source, SignalCheck] | None = None
        self.leads: tuple[Lead, ...] = ()
        self._judged = 0.0
        self._headset: Headset | None = None
        self._amplifier: AmplifierSettings | None = None
        self._monitor: SignalMonitor | None = None
        # Labels are put on here, so that moving a lead does not mean connecting again.
        unlabelled = structs.replace(settings, amplifier=structs.replace(settings.amplifier, labels=()))
        try:
            self._headset = Headset(unlabelled) if settings.amplifier.board else None
            self._amplifier = (self._headset.settings if self._headset else unlabelled).amplifier
        except SpellerError as error:
            self.problem = without_commands(str(error))

    @property
    def headset_stream(self) -> str:
        return self._headset.settings.amplifier.stream if self._headset else ""

    def pin(self, settings: Settings) -> Settings:
        """The settings with which a decoder finds the very stream that is judged here."""
        assert self.verdict is not None
        stream = self.headset_stream or settings.amplifier.stream or self.verdict[0].name
        return structs.replace(settings, amplifier=structs.replace(settings.amplifier, stream=stream))

    def update(self, now: float, amplifier: AmplifierSettings) -> None:
        if self._amplifier is None:
            return
        monitor = self._monitor = self._monitor or SignalMonitor(self._amplifier, wait=False)
        monitor.update()
        # With the amplifier off, the picture still has to show where the electrodes go.
        labels = self._own_labels() or amplifier.labels or tuple(lead.label for lead in self.leads)
        fitting = len(amplifier.labels) in (0, len(labels))
        labels = (amplifier.labels or labels) if fitting else labels
        self.problem = self._absence(monitor, now)
        if not (self.problem or fitting):
            self.problem = f"Places were given for {len(amplifier.labels)} leads, but there are {len(labels)}."
            self.problem += " Choose Electrodes, and give them again."
        if self.problem:
            # Marks from before the EEG stopped would say that all is well.
            self.verdict, self.leads = None, tuple(Lead(label, "unused", "No signal yet") for label in labels)
        elif self.verdict is None or self.verdict[0].channels != labels or now - self._judged >= JUDGE_S:
            source = replace(monitor.source, channels=labels)
            check = assess(source, monitor.samples, monitor.stamps, amplifier.channels)
            self.verdict, self._judged = (source, check), now
            self.leads = tuple(
                Lead(one.label, one.grade, one.state[0].upper() + one.state[1:], one.advice) for one in check.channels
            )

    def pause(self) -> None:
        """Until the next `update`, so that hours of EEG do not pile up unread. A headset stays open."""
        if self._monitor:
            # It would wait for a search that is under way.
            threading.Thread(target=self._monitor.close).start()
            self._monitor, self.verdict, self.problem = None, None, LISTENING

    def close(self) -> None:
        self.pause()
        if self._headset:
            self._headset.close()

    def _own_labels(self) -> tuple[str, ...]:
        if self._monitor and self._monitor.inlet.source:
            return self._monitor.inlet.source.channels
        return self._headset.board.electrodes if self._headset else ()

    def _absence(self, monitor: SignalMonitor, now: float) -> str | None:
        if self._headset and self._headset.problem:
            return without_commands(self._headset.problem)
        if not (problem := monitor.inlet.problem(now)):
            return LISTENING if monitor.seconds < LEAST_S else None
        if monitor.inlet.source is None and (self._headset or monitor.inlet.opening):
            return LOOKING
        if problem.startswith(_NOT_FOUND):
            name = self.connection["stream"] or "The amplifier"
            return f"{name} is not found. Switch it on and start its program, or choose another amplifier."
        return without_commands(problem)


def connection_of(amplifier: AmplifierSettings) -> dict[str, str]:
    """The settings that say which amplifier it is."""
    return {"stream": amplifier.stream, "board": amplifier.board, "port": amplifier.port, "address": amplifier.address}


def without_commands(message: str) -> str:
    """The message without its advice for a terminal, where the window has a button instead."""
    sentences = re.split(r"(?<=[.?])\s+", message)
    return " ".join(sentence for sentence in sentences if not _FOR_A_TERMINAL.search(sentence)) or message
