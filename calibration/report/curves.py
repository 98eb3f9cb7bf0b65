"""The figures that run along time, sequences or selections."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from calibration.report.drawing import BLUE, GREY, ORANGE, RED, WIDTH, picture, short_label
from calibration.report.scalp import by_importance
from calibration.report.typing_run import Choice
from calibration.training import TrainingSet
from decoder.arrays import Bools, Floats
from decoder.model import Model, Summary, Validation

_BEST_ELECTRODES = 4
# An epoch this many times larger than usual is an artefact, and one would bend the whole mean.
# Chosen; it affects only the picture.
_ARTEFACT = 4.0
_AFTER_FLASH = "ms after the flash"
_MARKS = {"selection": ("o", BLUE), "correction": ("s", ORANGE), "wrong key": ("X", RED), "no selection": ("v", GREY)}


@picture
def responses_picture(model: Model, training: TrainingSet) -> Figure:
    """Mean target and non-target epochs in µV, on the latent channel and on the electrodes that count most."""
    epochs = training.pick(model.channels).epochs[training.present]
    is_target = (np.arange(training.present.shape[1]) == training.targets[:, None])[training.present]
    times = 1000 * np.arange(epochs.shape[-1]) / model.sfreq
    best = by_importance(model.summary)[:_BEST_ELECTRODES]

    figure = Figure((WIDTH, 4.3))
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=[1, 1.2])[0]
    latent = left.subplots()
    _draw_means(latent, times, model.summary.weights @ epochs, is_target)
    latent.set(title="Latent channel", xlabel=_AFTER_FLASH, ylabel="µV")
    left.legend(loc="outside lower center", ncols=2)
    columns = 1 if len(best) < 3 else 2
    panels = right.subplots(min(len(best), 2), columns, sharey=True, squeeze=False).ravel()
    for axes, place in zip(panels, best, strict=False):
        _draw_means(axes, times, epochs[:, place], is_target)
        axes.set_title(short_label(model.channels[place]))
    for axes in panels[len(best) :]:
        axes.set_axis_off()
    for axes in panels[::columns]:
        axes.set_ylabel("µV")
    right.supxlabel(_AFTER_FLASH, fontsize="medium")
    return figure


def _draw_means(axes: Axes, times: Floats, traces: Floats, is_target: Bools) -> None:
    """Draw the two means of `traces` [epochs, samples], each with its 95% confidence band."""
    sizes = np.sqrt(np.mean(np.square(traces), axis=1))
    axes.axhline(0, color=GREY, linewidth=0.6)
    for name, members, colour, dashes in (("Target", is_target, ORANGE, "-"), ("Non-target", ~is_target, BLUE, "--")):
        kept = traces[members & (sizes <= _ARTEFACT * np.median(sizes[members]))]
        mean, margin = kept.mean(0), 1.96 * kept.std(0) / np.sqrt(len(kept))
        axes.fill_between(times, mean - margin, mean + margin, color=colour, alpha=0.18, linewidth=0)
        axes.plot(times, mean, dashes, color=colour, label=name)
    axes.set_xlim(times[0], times[-1])


@picture
def effect_picture(summary: Summary) -> Figure:
    """The time-varying effect with its credible band, above its probability of not being zero."""
    figure = Figure((WIDTH, 4.0))
    effect, nonzero = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    times = 1000 * summary.times
    effect.axhline(0, color=GREY, linewidth=0.6)
    effect.fill_between(
        times, summary.effect_low, summary.effect_high, color=BLUE, alpha=0.2, linewidth=0, label="95% credible band"
    )
    effect.plot(times, summary.effect, color=BLUE, label="Posterior median")
    effect.set(title="Time-varying effect", ylabel="log-odds per µV")
    effect.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderaxespad=0)
    nonzero.fill_between(times, summary.nonzero, color=GREY, alpha=0.2, linewidth=0)
    nonzero.plot(times, summary.nonzero, color=GREY)
    nonzero.set(title="Probability that the effect is not zero", xlabel=_AFTER_FLASH, xlim=(times[0], times[-1]))
    _show_shares(nonzero)
    return figure


@picture
def sequences_picture(validation: Validation) -> Figure:
    """Accuracy and utility against the number of sequences, beside those of early stopping."""
    figure = Figure((WIDTH, 3.1))
    accuracy, utility = figure.subplots(1, 2)
    sequences = np.arange(1, len(validation.accuracy_by_sequences) + 1)
    for axes, fixed, early in (
        (accuracy, validation.accuracy_by_sequences, validation.accuracy),
        (utility, validation.utility_by_sequences, validation.bits_per_min),
    ):
        axes.plot(sequences, fixed, "o-", color=BLUE, markersize=4, clip_on=False, label="A fixed number of sequences")
        axes.axhline(early, color=ORANGE, linestyle="--", label="Stopping when sure")
        axes.set(xlabel="sequences for each character", xticks=sequences[::2])
        axes.grid(axis="y")
    accuracy.set_title("Characters right")
    _show_shares(accuracy)
    highest = max(*validation.utility_by_sequences, validation.bits_per_min, 1.0)
    utility.set(title="Utility", ylabel="bits a minute", ylim=(0, 1.1 * highest))
    figure.legend(handles=accuracy.get_lines(), loc="outside lower center", ncols=2)
    return figure


@picture
def course_picture(choices: Sequence[Choice]) -> Figure:
    """Each trial's confidence and number of flashes over a typing run. There must be at least one."""
    figure = Figure((WIDTH, 3.9))
    confidence, length = figure.subplots(2, sharex=True)
    for kind, (marker, colour) in _MARKS.items():
        points = [(c.minute, c.selection.confidence, c.selection.flashes) for c in choices if c.kind == kind]
        if not points:
            continue
        minutes, confidences, flashes = zip(*points, strict=True)
        length.scatter(minutes, flashes, 28, colour, marker=marker, clip_on=False, label=kind.capitalize())
        if kind != "no selection":
            confidence.scatter(minutes, confidences, 28, colour, marker=marker, clip_on=False)
    most = max(choice.selection.flashes for choice in choices)
    confidence.set_title("Confidence")
    _show_shares(confidence)
    length.set(title="Flashes needed", xlabel="minutes into the run", ylim=(0, 1.1 * max(most, 1)))
    length.set_xlim(left=0)
    length.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    for axes in (confidence, length):
        axes.grid(axis="y")
    figure.legend(loc="outside lower center", ncols=len(_MARKS))
    return figure


def _show_shares(axes: Axes) -> None:
    axes.set_ylim(0, 1.04)
    axes.yaxis.set_major_formatter("{x:.0%}")
