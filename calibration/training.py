"""From recordings of copy-spelling to a fitted model."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from calibration.channels import choose_channels, microvolt_factors
from calibration.fitting import check_preset, fit_unjudged, judged
from calibration.presets import Progress
from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError
from decoder.estimation.metrics import PAPER_TIMING
from decoder.markers import FlashTiming
from decoder.model import Model
from decoder.quality.check import SignalCheck, assess
from decoder.recordings.epochs import recorded_half_sequences
from decoder.recordings.recording import Recording
from decoder.signal.filtering import Preprocessing
from decoder.trials import shown_timing, split_characters

# The default's band, rate and length are those that the GLASS paper gives its conventional classifiers. The paper does
# not filter for GLASS itself, so that preset's band and rate were chosen to be much wider.
PREPROCESSING = {
    "default": Preprocessing(low_hz=0.5, high_hz=15.0, order=2, sfreq=32.0, epoch_s=0.8),
    "paper": Preprocessing(low_hz=0.1, high_hz=24.0, order=2, sfreq=128.0, epoch_s=0.8),
}
# The selection probability above which an electrode counts as selected. The GLASS paper's.
SELECTED = 0.9
# Chosen, not derived: a recording that holds less of its declared rate is refused, and a channel that is NaN in more of
# its epochs is left out.
_LEAST_RATE_SHARE = 0.75
_MOST_NAN_SHARE = 0.25


@dataclass(frozen=True, kw_only=True, eq=False)
class TrainingSet:
    """Labelled half-sequences, as `calibration.fit` takes them.

    `epochs` is [n, flashes, channels, samples] in microvolts and `present` is [n, flashes]; `targets` and
    `characters` are [n]. `notes` say what was left out and why.
    """

    epochs: Floats
    targets: Ints
    present: Bools
    characters: Ints
    channels: tuple[str, ...]
    preprocessing: Preprocessing
    timing: FlashTiming | None
    source_sfreq: float
    recordings: tuple[str, ...]
    notes: tuple[str, ...] = ()

    def pick(self, labels: Sequence[str]) -> "TrainingSet":
        """The same half-sequences on some of the channels."""
        places = [self.channels.index(label) for label in labels]
        return replace(self, epochs=self.epochs[:, :, places], channels=tuple(labels))

    def without(self, characters: Sequence[int]) -> "TrainingSet":
        """The same, less the half-sequences of these characters."""
        rows = ~np.isin(self.characters, characters)
        arrays = {name: getattr(self, name)[rows] for name in ("epochs", "targets", "present", "characters")}
        return replace(self, **arrays)


def left_out_note(model: Model) -> str:
    """For the carer, which characters the fit left out, counting from 1. Empty if there are none."""
    if not model.left_out:
        return ""
    numbers = ", ".join(str(character + 1) for character in model.left_out)
    which = f"characters {numbers}" if len(model.left_out) > 1 else f"character {numbers}"
    return f"Left out {which}: the person seems to have attended another key, or none."


def training_set(
    recordings: Iterable[Recording],
    *,
    preset: str = "default",
    channels: Sequence[str] | None = None,
    characters: slice = slice(None),
    sequences: int | None = None,
) -> TrainingSet:
    """Cut labelled epochs by the same path as live decoding.

    `characters` slices the trials of all the recordings in order, and `sequences` keeps the first few of each.
    Without `channels`, those that are usable EEG in the recordings are taken.
    """
    check_preset(preset)
    chosen = _choose_characters(list(recordings), characters)
    sources = [recording for recording, _ in chosen]
    checks = [_check(recording, channels or ()) for recording in sources]
    labels, notes = choose_channels(sources, checks, channels)
    halves = []
    for (recording, numbers), gain in zip(chosen, microvolt_factors(checks, labels), strict=True):
        for half in recorded_half_sequences(recording, PREPROCESSING[preset], labels, sequences):
            # In key order, so that validation can see a key that is mistaken for the target again and again.
            order = sorted(range(len(half.flashes)), key=half.flashes.__getitem__)
            lit_target = [place for place, flash in enumerate(order) if half.trial.target in half.flashes[flash]]
            if half.character in numbers and lit_target and len(order) > 1:
                halves.append((half.epochs[order] * gain, lit_target[0], numbers[half.character]))
    if not halves:
        raise SpellerError("None of the cued flashes has whole EEG after it. Check the amplifier and record again.")

    cut, targets, groups = zip(*halves, strict=True)
    # Half-sequences differ in length, so the short ones are padded with absent flashes.
    lengths = np.array([len(half) for half in cut])
    epochs = np.zeros((len(cut), lengths.max(), *cut[0].shape[1:]), np.float32)
    present = np.arange(lengths.max()) < lengths[:, None]
    epochs[present] = np.concatenate(cut)
    training = TrainingSet(
        epochs=epochs,
        targets=np.array(targets),
        present=present,
        characters=np.array(groups),
        channels=labels,
        preprocessing=PREPROCESSING[preset],
        timing=_timing(sources[-1]),
        source_sfreq=sources[-1].source.sfreq,
        recordings=tuple(recording.name for recording in sources),
        notes=tuple(notes),
    )
    return _without_nans(training)


def fit_training_set(
    training: TrainingSet,
    *,
    preset: str = "default",
    select_channels: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Model:
    """Fit a model that the live decoder can use. Raises as `calibration.fit` does.

    `select_channels` is the paper's GLASSel: a second fit, on the channels whose selection probability is over 0.9.
    """
    report = progress or (lambda _: None)
    if not select_channels:
        return judged(_fit(training, preset, seed, report))
    first = judged(_fit(training, preset, seed, lambda share: report(share / 2)))
    selection = first.summary.selection
    selected = (selection > SELECTED) | (selection == selection.max())
    if selected.all():
        report(1.0)
        return first
    fewer = training.pick([label for label, kept in zip(training.channels, selected, strict=True) if kept])
    return judged(_fit(fewer, preset, seed, lambda share: report((1 + share) / 2)))


def _fit(training: TrainingSet, preset: str, seed: int, progress: Progress) -> Model:
    model = fit_unjudged(
        training.epochs,
        training.targets,
        training.preprocessing.sfreq,
        preset,
        training.characters,
        training.present,
        training.channels,
        training.timing,
        seed,
        progress,
    )
    return replace(
        model, preprocessing=training.preprocessing, source_sfreq=training.source_sfreq, recordings=training.recordings
    )


def _choose_characters(recordings: list[Recording], characters: slice) -> list[tuple[Recording, dict[int, int]]]:
    """Pair each recording that is needed with its chosen labelled trials: their places in it and among all."""
    trials = [
        (file, place, trial.target)
        for file, recording in enumerate(recordings)
        for place, trial in enumerate(recording.trials)
    ]
    numbers = range(len(trials))[characters]
    if trials and not numbers:
        raise SpellerError(f"That range holds none of the {len(trials)} characters. Choose one within 0:{len(trials)}.")
    chosen: dict[int, dict[int, int]] = {}
    for number in numbers:
        file, place, target = trials[number]
        if target is not None:
            chosen.setdefault(file, {})[place] = number
    if not chosen:
        raise SpellerError("No character has a known target, so there is nothing to fit. Use a copy-spelling run.")
    return [(recordings[file], places) for file, places in sorted(chosen.items())]


def _check(recording: Recording, electrodes: Sequence[str]) -> SignalCheck:
    """The signal check of a recording, which is refused if many of its samples are missing."""
    check = assess(recording.source, recording.samples, recording.stamps, electrodes)
    too_few = check.measured_sfreq < _LEAST_RATE_SHARE * recording.source.sfreq
    # An amplifier that runs evenly at a slower rate than it declares has lost nothing.
    if too_few and 1 - check.loss < _LEAST_RATE_SHARE:
        raise SpellerError(
            f"{recording.name} declares {recording.source.sfreq:g} samples a second but holds "
            f"{check.measured_sfreq:.0f}. Mend the amplifier's connection, then calibrate again."
        )
    return check


def _without_nans(training: TrainingSet) -> TrainingSet:
    """Drop the channels that are often NaN, then the flashes that still have one."""
    broken = ~np.isfinite(training.epochs.sum(-1))
    often = broken[training.present].mean(0) > _MOST_NAN_SHARE
    if often.all():
        raise SpellerError("Every channel is often NaN. Check the amplifier, then calibrate again.")
    labels = np.array(training.channels)
    notes = (*training.notes, *(f"Left out {label}: often NaN." for label in labels[often]))
    present = training.present & ~broken[..., ~often].any(-1)
    has_target = present[np.arange(len(present)), training.targets]
    rows = has_target & (present.sum(1) > 1)
    kept = training.pick(labels[~often].tolist())
    return replace(
        kept,
        epochs=np.where(present[..., None, None], kept.epochs, 0)[rows],
        targets=training.targets[rows],
        present=present[rows],
        characters=training.characters[rows],
        notes=notes,
    )


def _timing(recording: Recording) -> FlashTiming | None:
    """What the keyboard declared, or else what the flashes' stamps show."""
    if declared := shown_timing(recording.markers):
        return declared
    onsets = [[time for time, _ in character.flashes] for character in split_characters(recording.markers)]
    gaps = np.concatenate([np.diff(times) for times in onsets])
    if not len(gaps):
        return None
    period = 1000 * float(np.median(gaps))
    pauses = [1000 * (after[0] - before[-1]) - period for before, after in pairwise(filter(None, onsets))]
    # Stamps show only the period, so the time lit is taken to be the paper's.
    on_ms = min(PAPER_TIMING.on_ms, period / 2)
    pause_ms = float(np.median(pauses)) if pauses else PAPER_TIMING.pause_ms
    return FlashTiming(on_ms=on_ms, off_ms=period - on_ms, pause_ms=max(pause_ms, 0.0))
