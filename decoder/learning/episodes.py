"""Past trials as the learner remembers them, and which of them it keeps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from decoder.arrays import Bools, Floats
from decoder.estimation.examples import Examples
from decoder.markers import Trial
from decoder.model.experience import MOST_HALF_SEQUENCES, Experience
from decoder.posterior import lit_keys
from decoder.signal.epochs import HalfSequence

# The probability of attention from which a trial counts as attended. Chosen: after an unattended trial it takes odds
# of about 40, which idle EEG reaches in at most one trial of 40.
ATTENDED = 0.8
# Unattended trials are kept only for a fresh start, and only the newest few.
_MOST_UNATTENDED = 4
# A recording with very long trials must not crowd the others out.
LONGEST_TRIAL = 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Choice:
    """What a trial of this run was about. `selected` is the key as it now stands, after any revision."""

    trial: Trial
    lit: Bools  # [n, flashes, keys]
    belief: Floats  # [keys]
    selected: int | None = None
    revised: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Episode:
    """One trial. Those that came with the starting model have no `choice`, so their labels stay as they are."""

    epochs: Floats  # [n, flashes, channels, samples], levelled but not yet guarded
    present: Bools  # [n, flashes]
    shares: Floats  # [n, flashes]: each flash's probability of being the target, if somebody attended
    attention: float = 1.0  # the probability that somebody did
    choice: Choice | None = None

    def __len__(self) -> int:
        return len(self.epochs)

    @property
    def attended(self) -> bool:
        return self.attention >= ATTENDED

    def believing(self, belief: Floats) -> "Episode":
        """The same trial, labelled by another belief over its keys."""
        assert self.choice
        return replace(self, shares=self.choice.lit @ belief, choice=replace(self.choice, belief=belief))


Episodes = tuple[Episode, ...]


def episode_of(halves: Sequence[HalfSequence], belief: Floats, attention: float, selected: int | None) -> Episode:
    """One trial's half-sequences, each in key order and padded to the same number of flashes. `belief` is [keys]."""
    trial = halves[0].trial
    ordered = [(half, np.argsort(list(map(min, half.flashes)))) for half in halves]
    lit = _padded([lit_keys(half.flashes, len(trial.keys))[None, order] for half, order in ordered]) > 0
    return Episode(
        epochs=_padded([half.epochs[None, order] for half, order in ordered]).astype(np.float32),
        present=lit.sum(-1) > 0,
        shares=lit @ belief,
        attention=attention,
        choice=Choice(trial=trial, lit=lit, belief=belief, selected=selected),
    )


def attended_length(episodes: Episodes) -> int:
    """How many attended half-sequences there are."""
    return sum(len(episode) for episode in episodes if episode.attended)


def newest(episodes: Episodes) -> Episodes:
    """Forget the oldest trials, so that memory and the time for a fit stay flat. Idle ones never displace the rest."""
    kept: list[Episode] = []
    half_sequences = unattended = 0
    for episode in reversed(episodes):
        if episode.attended:
            half_sequences += len(episode)
            has_room = half_sequences <= MOST_HALF_SEQUENCES
        else:
            unattended += 1
            has_room = unattended <= _MOST_UNATTENDED
        if has_room:
            kept.append(episode)
    return tuple(reversed(kept))


def join(episodes: Episodes) -> Experience:
    """The trials' half-sequences in one set of arrays."""
    return Experience(
        epochs=_padded([episode.epochs for episode in episodes]),
        present=_padded([episode.present for episode in episodes]).astype(np.float32),
        shares=_padded([episode.shares for episode in episodes]),
        trials=np.repeat(np.arange(len(episodes), dtype=float), list(map(len, episodes))),
    )


def as_examples(experience: Experience) -> Examples:
    """Each half-sequence with its likeliest flash as the target, and its trial as the character."""
    return Examples(
        experience.epochs, experience.shares.argmax(1), experience.present > 0, experience.trials.astype(int)
    )


def split(experience: Experience) -> Episodes:
    """The reverse of `join`."""
    starts = np.flatnonzero(np.diff(experience.trials)) + 1
    return tuple(
        Episode(epochs=experience.epochs[rows], present=experience.present[rows] > 0, shares=experience.shares[rows])
        for rows in np.split(np.arange(len(experience)), starts)
    )


def _padded(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Concatenate arrays [n, flashes, ...], with zeros where one has fewer flashes than another."""
    n_flashes = max(array.shape[1] for array in arrays)
    joined = np.zeros((sum(map(len, arrays)), n_flashes, *arrays[0].shape[2:]), np.result_type(*arrays))
    start = 0
    for array in arrays:
        joined[start : start + len(array), : array.shape[1]] = array
        start += len(array)
    return joined
