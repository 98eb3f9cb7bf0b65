"""Filling in a template and writing it."""

from datetime import datetime
from pathlib import Path

import jinja2

from decoder.errors import SpellerError
from decoder.files.private import write_atomic


def percent(share: float) -> str:
    """Whole percentages that never round to none or all."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def estimate(share: float) -> str:
    """As `percent`, for a probability or a forecast, which is never certain."""
    return percent(min(max(share, 0.001), 0.999))


def duration(seconds: float) -> str:
    """Such as "2 min 5 s"."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def counted(number: int, noun: str) -> str:
    """Such as "no markers", "1 marker" or "2 markers"."""
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def write_page(path: str | Path, template: str, **content: object) -> None:
    """Render a template of this package with `content`, as a new file that only its owner can read."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("calibration.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(percent=percent, estimate=estimate, duration=duration, counted=counted)
    page = environment.get_template(template).render(written=datetime.now(), **content)
    try:
        # A file name that is not valid Unicode must not cost the report.
        write_atomic(Path(path), page.encode(errors="replace"))
    except OSError as error:
        raise SpellerError(f"Cannot write the report {path}: {error.strerror}. Choose another place.") from error
