"""Fitting a model to labelled epochs."""

import importlib
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from calibration.detection import responds
from calibration.mislabelled import mislabelled_characters
from calibration.presets import Fitted, Progress
from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.estimation.examples import MIN_HALF_SEQUENCES, Examples, checked_examples
from decoder.estimation.guarding import channel_rms
from decoder.estimation.neighbours import neighbour_share
from decoder.estimation.validation import validate
from decoder.markers import FlashTiming
from decoder.model import Model
from decoder.model.experience import MOST_HALF_SEQUENCES, Experience
from decoder.model.guard import Guard

PRESETS = ("default", "paper")
# Chosen only to catch a wrong rate or axis: the response begins later than this.
_SHORTEST_EPOCH_S = 0.1
# A fit without the plainest mislabelled characters is sharper, and may show others. Chosen for speed.
_ROUNDS_OF_LEAVING_OUT = 3


class NoResponseError(SpellerError):
    """Targets could not be told from non-targets. `model` is only good for drawing a report."""

    def __init__(self, model: Model) -> None:
        super().__init__(
            f"No response to the target flashes was found (cross-validated hit rate {model.validation.hit_rate:.0%}). "
            "Check the electrodes and that the person counts the cued key's flashes, then record more."
        )
        self.model = model

    def __reduce__(self) -> tuple[type, tuple[Model]]:
        return type(self), (self.model,)


def fit(
    epochs: ArrayLike,
    targets: ArrayLike,
    sfreq: float,
    preset: str = "default",
    *,
    characters: ArrayLike | None = None,
    present: ArrayLike | None = None,
    channels: Sequence[str] | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Model:
    """Fit GLASS (Zhao, Huggins and Kang) to half-sequences, and cross-validate it.

    Parameters
    ----------
    epochs : [n, flashes, channels, samples]
        Filtered EEG in any unit, from each flash's onset. Half-sequences are in the order they were recorded.
    targets : [n]
        The index of the target flash in each half-sequence.
    sfreq
        The epochs' rate in Hz.
    preset
        "default", or "paper" for GLASS as published.
    characters : [n], optional
        The character of each half-sequence. Without it, cross-validation leaves out contiguous blocks. With it,
        the default preset leaves out characters in which another key was attended, and lists them in `left_out`.
    present : [n, flashes], optional
        False for a flash that is absent, whose epoch is then ignored.
    channels
        Electrode labels; they are numbered from 1 otherwise.
    seed
        The same seed and data give the same model.
    progress
        Called with the share done, from 0 to 1.

    Raises
    ------
    NoResponseError
        If cross-validation cannot tell targets from non-targets.
    SpellerError
        For too little data, NaNs, or arrays that do not fit together.
    """
    model = fit_unjudged(epochs, targets, sfreq, preset, characters, present, channels, None, seed, progress)
    return judged(model)


def judged(model: Model) -> Model:
    """Return `model`, or raise `NoResponseError` if its validation found no response."""
    if model.validation.verdict == "no usable response":
        raise NoResponseError(model)
    return model


def check_preset(preset: str) -> None:
    """Raise `SpellerError` unless this is the name of a preset."""
    if preset not in PRESETS:
        raise SpellerError(f"There is no preset named {preset!r}. Choose {' or '.join(PRESETS)}.")


def fit_unjudged(
    epochs: ArrayLike,
    targets: ArrayLike,
    sfreq: float,
    preset: str,
    characters: ArrayLike | None,
    present: ArrayLike | None,
    channels: Sequence[str] | None,
    timing: FlashTiming | None,
    seed: int,
    progress: Progress | None,
) -> Model:
    """As `fit`, but a model that found no response is returned like any other."""
    check_preset(preset)
    examples = checked_examples(epochs, targets, present, characters)
    n_channels, n_samples = examples.epochs.shape[2:]
    sfreq = float(sfreq)
    if not (0 < sfreq < math.inf and n_samples > 2 and n_samples / sfreq >= _SHORTEST_EPOCH_S):
        raise SpellerError(f"{n_samples} samples at {sfreq:g} Hz cannot hold a response. Cut epochs of about 0.8 s.")
    labels = tuple(map(str, range(1, n_channels + 1) if channels is None else channels))
    if len(labels) != n_channels:
        raise SpellerError(f"There are {len(labels)} labels for {n_channels} channels. Give one label a channel.")
    report = progress or (lambda _: None)
    report(0.0)

    # Imported here because they load torch, which takes seconds.
    method = importlib.import_module(f"calibration.{preset}.preset")

    def fit_to(some: Examples, progress: Progress) -> tuple[Guard, Examples, Fitted]:
        guard = method.fit_guard(some, sfreq)
        guarded = some.behind(guard)
        return guard, guarded, method.fit(guarded, guard, sfreq, seed, progress)

    with _one_thread():
        guard, guarded, fitted = fit_to(examples, report)
        # Judged on every character: leaving out the worst would make noise look like a response.
        responding = responds(fitted.held_out, guarded, examples, sfreq, seed)
        left_out: list[int] = []
        for _ in range(_ROUNDS_OF_LEAVING_OUT if responding and preset == "default" and characters is not None else 0):
            mislabelled = mislabelled_characters(fitted.held_out, guarded)
            kept = ~np.isin(examples.characters, mislabelled)
            if not mislabelled or kept.sum() < 2 * MIN_HALF_SEQUENCES:
                break
            examples, left_out = examples[kept], sorted(left_out + mislabelled)
            guard, guarded, fitted = fit_to(examples, lambda _: None)
    validation = validate(fitted.held_out, guarded, timing, seed, responding=responding)
    report(1.0)
    return Model(
        preset=preset,
        sfreq=sfreq,
        channels=labels,
        channel_rms=channel_rms(examples),
        guard=guard,
        readout=fitted.readout,
        response=guarded.contrasts.mean(0, dtype=float),
        summary=fitted.summary,
        validation=validation,
        timing=timing,
        left_out=tuple(left_out),
        experience=_experience(examples) if preset == "default" else None,
        neighbour_share=_neighbour_share(fitted.held_out, guarded) if preset == "default" else 0.0,
    )


def _neighbour_share(held_out: Floats, examples: Examples) -> float:
    if not examples.in_key_order:
        return 0.0
    return neighbour_share(held_out, examples.is_target.astype(float), examples.present)


def _experience(examples: Examples) -> Experience:
    """The newest half-sequences, from which learning can go on."""
    newest = examples[-MOST_HALF_SEQUENCES:]
    return Experience(
        epochs=np.where(newest.present[..., None, None], newest.epochs, 0).astype(np.float32),
        present=newest.present.astype(np.float32),
        shares=newest.is_target.astype(float),
        trials=newest.characters.astype(float),
    )


@contextmanager
def _one_thread() -> Iterator[None]:
    """Matrices this small gain little from threads, and lose tenfold when the keyboard or the decoder holds a core."""
    torch = importlib.import_module("torch")
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1, user_api="blas"):
            yield
    finally:
        torch.set_num_threads(threads)
