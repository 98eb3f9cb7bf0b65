"""What a recording may claim, and how a reader refuses one."""

from collections.abc import Iterator
from contextlib import contextmanager

from decoder.errors import SpellerError
from decoder.markers import MAX_KEYS

MAX_FILE_BYTES = 4 * 2**30
MAX_CHANNELS = 2048
MIN_SFREQ, MAX_SFREQ = 1.0, 100_000.0

COPY_AGAIN = "Copy it again from where it was recorded."


class Unreadable(Exception):
    """The cause and the remedy. `read_recording` puts the file's name in front."""


def not_continuous(what: str) -> Unreadable:
    return Unreadable(f"this is {what}, not continuous EEG. Give the recording that it was made from.")


def check_file_size(n_bytes: int) -> None:
    if n_bytes > MAX_FILE_BYTES:
        raise Unreadable(f"it holds over {MAX_FILE_BYTES // 2**30} GB, which is the limit. Split it into runs.")


def check_claim(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        claim = f"{value:.12g}" if abs(value) < 1e300 else "an endless number of"
        raise Unreadable(f"it claims {claim} {what}; the limits are {low:.12g} to {high:.12g}. {COPY_AGAIN}")


def check_channels(n_channels: int) -> None:
    check_claim("channels", n_channels, 1, MAX_CHANNELS)


def check_sfreq(sfreq: float) -> None:
    check_claim("samples a second", sfreq, MIN_SFREQ, MAX_SFREQ)


def check_keys(n_keys: int) -> None:
    check_claim("keys", n_keys, 2, MAX_KEYS)


@contextmanager
def damage_refused(format: str) -> Iterator[None]:
    """Wrap a call to another library's parser, which may raise anything at all on a damaged file."""
    try:
        yield
    except (Unreadable, SpellerError, MemoryError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise Unreadable(f"this {format} file is damaged or cut short ({detail}). {COPY_AGAIN}") from None
