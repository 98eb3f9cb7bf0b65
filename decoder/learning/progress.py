"""How far a calibration has come, so that it can end itself. Unlike decoding, this reads the cued targets."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats
from decoder.learning.episodes import Episode, Episodes, episode_of, newest
from decoder.learning.estimate import Estimate, centred, estimate
from decoder.learning.work import submit
from decoder.markers import End, Trial
from decoder.signal.epochs import EpochEvent, HalfSequence
from decoder.signal.filtering import Preprocessing

# A fit's loss depends on half-sequences times squared separation, so a weak response needs more of them. At this
# product, more calibration gains less than learning while typing soon will. Chosen on calibration characters.
_ENOUGH = 100.0
# Half-sequences: the fewest that cross-validation can judge, and after how many a response that has not shown by then
# will not. Its separation would be too low to type with.
_FEWEST, _HOPELESS = 60, 200
_LEAST_SEPARATION = 0.25


@dataclass(frozen=True)
class _Tally:
    """`leads` are the targets' leads in standard deviations, each under a fit to the characters before it."""

    episodes: Episodes = ()
    estimate: Estimate | None = None
    leads: tuple[float, ...] = ()
    length: int = 0


class CalibrationProgress:
    """Takes the steps of an `Epocher` that cuts the given channels by `cutting`."""

    def __init__(
        self, channels: Sequence[str], preprocessing: Preprocessing | None = None, executor: Executor | None = None
    ) -> None:
        self.channels = tuple(channels)
        self.cutting = preprocessing or Preprocessing()
        self._executor = executor
        self._halves: list[HalfSequence] = []
        self._coming: Future[_Tally] = submit(None, _Tally)
        self._share = 0.0

    @property
    def share(self) -> float:
        """From 0 to 1, at which more would not pay. It never falls, and never waits for a fit."""
        if self._coming.done():
            self._share = max(self._share, _share(self._coming.result()))
        return self._share

    def push(self, step: EpochEvent) -> None:
        if isinstance(step, Trial):
            self._halves = []
        elif isinstance(step, End):
            self._end_character()
        elif step.trial.target is not None and len(step.flashes) > 1:
            self._halves.append(step)

    def _end_character(self) -> None:
        halves, self._halves, before = self._halves, [], self._coming
        if halves:
            trial = halves[0].trial
            episode = episode_of(halves, np.eye(len(trial.keys))[trial.target], 1.0, None)
            np.nan_to_num(episode.epochs, copy=False, posinf=0.0, neginf=0.0)
            self._coming = submit(self._executor, lambda: _with(before.result(), episode, self.cutting.sfreq))


def _with(tally: _Tally, episode: Episode, sfreq: float) -> _Tally:
    leads = _leads(episode, tally.estimate).tolist() if tally.estimate else []
    episodes = newest((*tally.episodes, episode))
    return _Tally(episodes, estimate(episodes, sfreq), (*tally.leads, *leads), tally.length + len(episode))


def _leads(episode: Episode, fitted: Estimate) -> Floats:
    """By how many standard deviations of the others each half-sequence's target leads them."""
    cleaned, trust = fitted.guard.clean(episode.epochs, episode.present)
    present = (trust > 0).astype(float)
    scores = fitted.basis.deviations(cleaned, present) @ fitted.posterior()[0]
    design = centred(episode.shares, present)
    information = (design**2).sum(1)
    informative = information > 0
    leads = (scores * design).sum(1)[informative] / information[informative]
    residuals = scores[informative] - leads[:, None] * design[informative]
    freedom = max((present[informative].sum(1) - 2).sum(), 1)
    return leads / np.sqrt((residuals**2).sum() / freedom + 1e-30)


def _share(tally: _Tally) -> float:
    # The earliest leads come from the poorest fits, so the newest two thirds speak for the present one.
    recent = tally.leads[len(tally.leads) // 3 :]
    separation = max(float(np.mean(recent)), 0.0) if recent else 0.0
    if separation < _LEAST_SEPARATION:
        return 1.0 if tally.length >= _HOPELESS else tally.length / (2 * _HOPELESS)
    needed = max(_ENOUGH / separation**2, _FEWEST)
    return min(tally.length / needed, 1.0)
