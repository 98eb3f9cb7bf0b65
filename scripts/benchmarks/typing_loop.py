"""The closed loop: a typist who corrects every error, the real keyboard logic, and a real person's evidence."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from benchmarks.people import SIDE
from decoder.arrays import Floats
from decoder.messages import Selection
from decoder.posterior import KeyPosterior
from decoder.settings import FlashSettings, Settings
from speller.keyboard.composer import Board, Composer
from speller.keyboard.intent import wanted_key
from speller.language import LanguageModel

_EPOCH_S = 0.8
_ROWS = [tuple(range(SIDE * row, SIDE * (row + 1))) for row in range(SIDE)]
_COLUMNS = [tuple(range(column, SIDE**2, SIDE)) for column in range(SIDE)]
# A phrase is abandoned after this long for each of its characters. The time counts, and so does what was right.
_PATIENCE_S = 60.0
_SPELL_S = 600.0


@dataclass
class Tally:
    """`misses` are trials that selected the wrong key or none."""

    characters: int = 0
    seconds: float = 0.0
    trials: int = 0
    misses: int = 0
    abandoned: int = 0

    @property
    def chars_per_min(self) -> float:
        return 60 * self.characters / self.seconds


def attending(evidence: Floats, key: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Replay one real character as if its target had been `key`, in recorded order from a random sequence on.

    `evidence` is [characters, half-sequences, 6], rows then columns, each turned so that its target comes first.
    """
    character = np.roll(evidence[rng.integers(len(evidence))], -2 * rng.integers(evidence.shape[1] // 2), axis=0)
    for half, line in enumerate(divmod(key, SIDE)):
        character[half::2] = np.roll(character[half::2], line, axis=1)
    return itertools.cycle(character)


def run_trial(board: Board, halves: Iterable[Floats], settings: Settings) -> tuple[Selection, float]:
    """Return the outcome and all the time that it took: the pause, reading, flashing and the last epoch."""
    posterior = KeyPosterior(len(board.keys), board.prior)
    for flashes, evidence in zip(itertools.cycle((_ROWS, _COLUMNS)), halves):
        posterior.update(flashes, evidence)
        if (verdict := board.stop.judge(posterior)) != "continue":
            break
    index = posterior.best if verdict == "select" else None
    selection = Selection(
        run="benchmark",
        trial=0,
        key=None if index is None else board.keys[index],
        index=index,
        confidence=posterior.confidence,
        flashes=SIDE * posterior.half_sequences,
        probabilities=tuple(posterior.probabilities.tolist()),
    )
    return selection, board.reading_s + _trial_seconds(selection.flashes, settings.flash)


def best_fixed_sequences(evidence: Floats, flash: FlashSettings) -> int:
    """The number of sequences that would be fastest for this person, chosen with hindsight to favour the baseline."""
    sequences = evidence.reshape(len(evidence), -1, 2, SIDE)
    counts = np.arange(1, sequences.shape[1] + 1)
    totals = np.array([np.roll(sequences, start, axis=1).cumsum(axis=1) for start in counts])
    accuracy = (totals.argmax(axis=-1) == 0).all(axis=-1).mean(axis=(0, 1))
    seconds = [_trial_seconds(2 * SIDE * count, flash) for count in counts.tolist()]
    return int(counts[np.argmax((2 * accuracy - 1) / seconds)])


def type_phrases(
    phrases: Sequence[str], evidence: Floats, settings: Settings, language: LanguageModel | None, seed: int
) -> Tally:
    """Type each phrase on an empty keyboard."""
    tally = Tally()
    for number, phrase in enumerate(phrases):
        rng = np.random.default_rng([seed, number])
        composer = Composer(settings, language)
        deadline = tally.seconds + _PATIENCE_S * len(phrase)
        while (wanted := wanted_key(composer.board().keys, composer.text, phrase)) is not None:
            if tally.seconds > deadline:
                tally.abandoned += 1
                break
            selection, seconds = run_trial(composer.board(), attending(evidence, wanted, rng), settings)
            composer.select(selection, seconds)
            tally.seconds += seconds
            tally.trials += 1
            tally.misses += selection.index != wanted
        tally.characters += max(end for end in range(len(phrase) + 1) if composer.text.startswith(phrase[:end]))
    return tally


def look_away(
    flashes: Floats, settings: Settings, language: LanguageModel | None, texts: Sequence[str], seed: int
) -> tuple[float, float]:
    """Stop attending for ten minutes after each text, with sleep turned off.

    `flashes` is [characters, flashes] of evidence, dealt out to rows and columns at random. Return the false selections
    in ten minutes, and the share of these spells that had any.
    """
    settings = replace(settings, keyboard=replace(settings.keyboard, sleep_after_s=0.0))
    rng = np.random.default_rng(seed)
    counts, total_s = [], 0.0
    for text in texts:
        composer = Composer(settings, language, text)
        count, end_s = 0, total_s + _SPELL_S
        while total_s < end_s:
            halves = rng.permutation(flashes[rng.integers(len(flashes))]).reshape(-1, SIDE)
            selection, seconds = run_trial(composer.board(), itertools.cycle(halves), settings)
            composer.select(selection, seconds)
            if composer.asleep:
                composer = Composer(settings, language, composer.text)
            count += selection.index is not None
            total_s += seconds
        counts.append(count)
    return _SPELL_S * sum(counts) / total_s, float(np.mean(np.array(counts) > 0))


def _trial_seconds(flashes: int, flash: FlashSettings) -> float:
    return flash.pause_s + flashes * (flash.on_ms + flash.off_ms) / 1000 + _EPOCH_S
