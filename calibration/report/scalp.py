"""Channel weights and selection probabilities, on a head where the labels say where the electrodes were."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import matplotlib
import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse
from scipy.spatial.distance import pdist

from calibration.report.drawing import GREY, INK, PALE, WIDTH, picture, short_label
from calibration.report.page import estimate
from calibration.training import SELECTED
from decoder.arrays import Floats, Ints
from decoder.model import Summary
from decoder.signal.channels import find_channels

MOST_BARS = 16
# Beside a head, fewer bars than this leave space instead of growing thick.
_FEWEST_ROWS = 8
_WIDEST_DISC = 0.135
# Narrower discs have room for a name only.
_ROOMY_DISC = 0.1


class Site(NamedTuple):
    """An electrode's usual name and its place seen from above, nose up. The head's equator has a radius of one."""

    name: str
    x: float
    y: float


def locate(labels: Sequence[str]) -> dict[int, Site]:
    """The site of each label that names one, by its place in `labels`."""
    sites = _sites()
    places = find_channels(labels, [site.name for site in sites])
    return {index: sites[place] for index, place in enumerate(places) if place is not None}


def by_importance(summary: Summary) -> Ints:
    """The channels' places, from the one that counts most. Selected channels come first."""
    return np.lexsort((-summary.selection, -np.abs(summary.weights) * summary.selection, summary.selection <= SELECTED))


@picture
def weights_picture(labels: Sequence[str], summary: Summary) -> Figure:
    """Bars of the electrodes' weights and selection probabilities, beside a head if any label names a site."""
    sites = locate(labels)
    shown = by_importance(summary)[:MOST_BARS]
    figure = Figure((WIDTH, 4.8 if sites else 1.2 + 0.25 * len(shown)))
    widths = [2.8, 1, 1] if sites else [1, 1]
    panels = figure.subplots(1, len(widths), width_ratios=widths, gridspec_kw={"wspace": 0.06})
    reach = np.abs(summary.weights).max() or 1.0
    colours = matplotlib.colormaps["RdBu_r"](0.5 + 0.42 * summary.weights / reach)
    if sites:
        _draw_head(panels[0], sites, summary, colours)

    weights, selection = panels[-2:]
    rows = np.arange(len(shown))
    weights.barh(rows, summary.weights[shown], 0.7, color=colours[shown], edgecolor=GREY, linewidth=0.5)
    weights.axvline(0, color=GREY, linewidth=0.8)
    weights.set_yticks(rows, [short_label(sites[place].name if place in sites else labels[place]) for place in shown])
    weights.set(title="Weight", xlim=(-1.1 * reach, 1.1 * reach))
    chances = summary.selection[shown]
    selection.barh(rows, chances, 0.7, color=[INK if chance > SELECTED else PALE for chance in chances])
    selection.axvline(SELECTED, color=GREY, linewidth=0.8, linestyle=":")
    selection.set(title="Selection probability", xlim=(0, 1), yticks=[])
    selection.xaxis.set_major_formatter("{x:.0%}")
    for axes in (weights, selection):
        axes.set_ylim(max(len(shown), _FEWEST_ROWS if sites else 1) - 0.4, -0.6)
    return figure


def _draw_head(axes: Axes, sites: dict[int, Site], summary: Summary, colours: Floats) -> None:
    points = np.array([(site.x, site.y) for site in sites.values()])
    radius = float(np.clip(0.47 * pdist(points).min(initial=1), 0.04, _WIDEST_DISC))
    outline = max(1.0, float(np.hypot(*points.T).max()) + radius + 0.02)
    extent = 1.13 * outline
    for side, name in ((-1, "L"), (1, "R")):
        axes.add_patch(Ellipse((side * outline, 0), 0.16, 0.36, facecolor="white", edgecolor=GREY))
        axes.text(side * 0.85 * outline, 0.85 * outline, name, color=GREY, ha="center")
    axes.plot(np.array([-0.12, 0, 0.12]), outline * np.array([0.995, 1.11, 0.995]), color=GREY, linewidth=1)
    axes.add_patch(Circle((0, 0), outline, facecolor="#f6f7f9", edgecolor=GREY))
    for place, site in sites.items():
        chance, colour = summary.selection[place], colours[place]
        edge, width = (INK, 2.2) if chance > SELECTED else (PALE, 1.0)
        axes.add_patch(Circle((site.x, site.y), radius, facecolor=colour, edgecolor=edge, linewidth=width))
        roomy = radius >= _ROOMY_DISC
        axes.text(
            site.x,
            site.y,
            f"{site.name}\n{estimate(chance)}" if roomy else site.name,
            color="white" if colour[:3].mean() < 0.5 else INK,
            fontsize=(72 if roomy else 88) * radius / outline,
            ha="center",
            va="center",
        )
    axes.set(xlim=(-extent, extent), ylim=(-1.03 * outline, extent), aspect="equal")
    axes.set_axis_off()


@functools.cache
def _sites() -> list[Site]:
    """MNE's standard sites, in an azimuthal equidistant projection about the top of the head."""
    # Both are laid out on a sphere; the finer one is missing from older versions of MNE.
    kind = "spherical_1005" if "spherical_1005" in mne.channels.get_builtin_montages() else "easycap-M1"
    sites = []
    for name, (x, y, z) in mne.channels.make_standard_montage(kind).get_positions()["ch_pos"].items():
        distance, bearing = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
        sites.append(Site(name, distance * np.cos(bearing), distance * np.sin(bearing)))
    return sites
