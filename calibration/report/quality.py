"""Signal and timing quality of the recordings behind a report."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration.report.page import counted, percent
from decoder.markers import Flash, FlashTiming
from decoder.quality.check import ChannelCheck, SignalCheck, assess
from decoder.recordings import Recording
from decoder.trials import shown_timing, split_characters

# A larger share of late flashes, or more jitter, is reported as a problem. Chosen, not derived.
_MANY_LATE = 0.05
_UNEVEN_MS = 20.0
# A longer interval, in usual intervals, is a pause or a lost marker rather than jitter.
# Chosen just under the two intervals that one lost marker leaves.
_PAUSE = 1.9
_BEST_FIRST = ("unused", "green", "amber", "red")


@dataclass(frozen=True)
class RunQuality:
    """One recording. `jitter_ms` is the 99th percentile of how far an interval between flashes is from the usual.

    Only our own keyboard reports late flashes and numbers its markers; for other programs both counts are None.
    """

    recording: Recording
    signal: SignalCheck
    timing: FlashTiming | None
    flashes: int
    interval_ms: float | None
    jitter_ms: float | None
    late: int | None
    lost_markers: int | None

    @property
    def problems(self) -> list[str]:
        """What was wrong with the signal, the timing or the markers, in sentences for the carer."""
        problems = [*self.signal.problems, *self.recording.warnings]
        if self.late and self.late > _MANY_LATE * self.flashes:
            problems.append(f"{percent(self.late / self.flashes)} of the flashes were late. Close other programs.")
        elif self.jitter_ms and self.jitter_ms > _UNEVEN_MS:
            problems.append(f"The flashes were uneven, by up to {self.jitter_ms:.0f} ms. Close other programs.")
        if self.lost_markers:
            problems.append(
                f"{counted(self.lost_markers, 'marker')} from the keyboard went missing. "
                "If the decoder is on another computer, use a network cable."
            )
        return problems


@dataclass(frozen=True)
class Quality:
    """`channels` holds each electrode's worst state over the runs."""

    runs: list[RunQuality]
    channels: list[ChannelCheck]
    problems: list[str]


def judge_quality(recordings: Sequence[Recording], electrodes: Sequence[str] = ()) -> Quality:
    """Check each recording. A problem that not all of them have is listed with the names of those that do."""
    runs = [_judge_run(recording, electrodes) for recording in recordings]
    checks = defaultdict(list)
    for run in runs:
        for channel in run.signal.channels:
            checks[channel.label].append(channel)
    channels = [max(found, key=lambda check: _BEST_FIRST.index(check.grade)) for found in checks.values()]

    names = defaultdict(list)
    for run in runs:
        for problem in run.problems:
            names[problem].append(run.recording.name)
    problems = [text if len(found) >= len(runs) else f"{text} ({', '.join(found)})" for text, found in names.items()]
    return Quality(runs, channels, problems)


def _judge_run(recording: Recording, electrodes: Sequence[str]) -> RunQuality:
    flashes = [marker for _, marker in recording.markers if isinstance(marker, Flash)]
    onsets = [[time for time, _ in character.flashes] for character in split_characters(recording.markers)]
    intervals = 1000 * np.concatenate([[], *map(np.diff, onsets)])
    intervals = intervals[intervals > 0]
    usual = jitter = None
    if len(intervals):
        usual = float(np.median(intervals))
        jitter = float(np.quantile(np.abs(intervals[intervals < _PAUSE * usual] - usual), 0.99))
    return RunQuality(
        recording=recording,
        signal=assess(recording.source, recording.samples, recording.stamps, electrodes),
        timing=shown_timing(recording.markers),
        flashes=len(flashes),
        interval_ms=usual,
        jitter_ms=jitter,
        late=sum(flash.late for flash in flashes) if recording.native else None,
        lost_markers=_lost_markers(recording) if recording.native else None,
    )


def _lost_markers(recording: Recording) -> int:
    numbers = defaultdict(set)
    for _, marker in recording.markers:
        numbers[marker.run].add(marker.n)
    return sum(max(seen) - min(seen) + 1 - len(seen) for seen in numbers.values())
