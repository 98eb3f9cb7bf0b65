"""What every figure shares: colours, style, and becoming an image inside the page."""

import base64
import functools
import io
import warnings
from collections.abc import Callable
from typing import ParamSpec

import matplotlib.style
from matplotlib.figure import Figure

# The width of the page's text, in inches.
WIDTH = 9.0
INK = "#1c2530"
GREY = "#66717e"
PALE = "#c5ccd4"
BLUE = "#1f63a8"
ORANGE = "#c4500b"
RED = "#b3261e"

_LONGEST_LABEL = 14
_STYLE = {
    # Labels come from files, and a dollar sign in one is not mathematics.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "font.size": 10.5,
    "text.color": INK,
    "axes.titlesize": 11.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
}

_Arguments = ParamSpec("_Arguments")


def picture(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, str]:
    """Turn a function that draws a figure into one that returns it as an SVG data address."""

    @functools.wraps(draw)
    def drawn(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> str:
        image = io.BytesIO()
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            # The browser sets the text, with its own fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            draw(*arguments, **keywords).savefig(image, format="svg", metadata={"Date": None, "Creator": None})
        return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"

    return drawn


def short_label(label: str) -> str:
    """A label that fits in a figure. Control characters would make the SVG unreadable."""
    text = "".join(character if character.isprintable() else " " for character in label)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
