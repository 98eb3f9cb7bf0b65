"""Remembered trials with the estimate that they give."""

from dataclasses import dataclass

from decoder.learning.episodes import Episodes, attended_length, newest
from decoder.learning.estimate import Estimate, estimate
from decoder.learning.relabelling import relabel

# Attended half-sequences. From the first count on, no unattended trial has any part in a fit. Up to the second,
# early selections are still revised. Chosen: about two trials, and about twelve.
FOUND = 40
KNOWN = 150


@dataclass(frozen=True, eq=False)
class Student:
    """`estimate` is None while there has been no usable EEG."""

    episodes: Episodes = ()
    estimate: Estimate | None = None

    @property
    def attended_length(self) -> int:
        return attended_length(self.episodes)

    def without(self, run: str, trials: tuple[int, ...]) -> Episodes:
        """The episodes less those of these trials."""
        return tuple(
            episode
            for episode in self.episodes
            if not (episode.choice and episode.choice.trial.run == run and episode.choice.trial.trial in trials)
        )


def study(episodes: Episodes, sfreq: float, *, from_nothing: bool) -> Student:
    """Fit the newest of these trials. If they are few and no model labelled them, first go back over their labels."""
    episodes = newest(episodes)
    if attended_length(episodes) >= FOUND:
        episodes = tuple(episode for episode in episodes if episode.attended)
    if not episodes:
        return Student()
    fitted = estimate(episodes, sfreq)
    if fitted and from_nothing and attended_length(episodes) < KNOWN and any(episode.choice for episode in episodes):
        episodes = relabel(episodes, fitted)
        fitted = estimate(episodes, sfreq)
    return Student(episodes, fitted)
