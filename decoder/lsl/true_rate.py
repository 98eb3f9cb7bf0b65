"""A live stream's true sampling rate, for amplifiers that declare none or a wrong one."""

import time

import numpy as np
import pylsl

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.lsl.rebasing import in_seconds
from decoder.signal.rate import LEAST_SFREQ, even_rate, is_another_rate, is_half

# [n_samples, n_channels] and their raw stamps.
Chunk = tuple[np.ndarray, Floats]

# A stream in doubt is heard for this long, or until it has sent this many bursts. Chosen: about 0.3% accuracy.
_LISTEN_S = 2.5
_BURSTS = 6
_LONGEST_LISTEN_S = 8.0
_POLL_S = 0.1
_MOST_AT_ONCE = 4096
# Chosen: over half a second this is a rate 4% off. `decoder.signal.timeline` follows a smaller error by itself.
_DOUBTFUL_DRIFT_S = 0.015
# A measurement within 1% of one of these is taken to be it, so that every connection finds the same rate.
_USUAL_RATES = np.array([50, 64, 100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 600, 1000, 1024, 2000, 2048])


def find_true_rate(inlet: pylsl.StreamInlet, info: pylsl.StreamInfo) -> tuple[float, Chunk | None]:
    """Return the rate to use in Hz, and the samples that were pulled to find it.

    `inlet` has been open for a moment. If what it holds keeps the declared rate, this does not wait.
    """
    declared, chunks = float(info.nominal_srate()), list[Chunk]()
    stamps = _pull_into(chunks, inlet)
    if declared and not _drifts(stamps, declared):
        return declared, _joined(chunks)
    started = time.monotonic()
    while time.monotonic() - started < _time_to_listen(stamps):
        time.sleep(_POLL_S)
        stamps = _pull_into(chunks, inlet)
    measured = even_rate(stamps, declared)
    if measured and is_another_rate(measured, declared) and not is_half(measured, declared):
        return _rounded(measured), _joined(chunks)
    if not declared:
        raise SpellerError(
            f"{info.name()} declares no sampling rate, and does not send {LEAST_SFREQ} or more samples a second "
            "evenly.\nCheck the amplifier and the rate set in its program, or choose another stream."
        )
    return declared, _joined(chunks)


def rate_warning(declared: float, used: float) -> str | None:
    """What to tell the carer when the rate in use is not the declared one."""
    if used == declared:
        return None
    claim = f"declares {declared:g} samples a second" if declared else "declares no sampling rate"
    return f"The amplifier {claim} but sends an even {used:g} a second, so that rate is used."


def _pull_into(chunks: list[Chunk], inlet: pylsl.StreamInlet) -> Floats:
    """Add what has arrived, and return all the stamps so far in seconds."""
    samples, stamps = inlet.pull_chunk(0.0, _MOST_AT_ONCE, as_numpy=True)
    if len(stamps):
        chunks.append((samples.copy(), stamps.copy()))
    return in_seconds(np.concatenate([stamps for _, stamps in chunks])) if chunks else np.empty(0)


def _joined(chunks: list[Chunk]) -> Chunk | None:
    if not chunks:
        return None
    samples, stamps = zip(*chunks, strict=True)
    return np.concatenate(samples), np.concatenate(stamps)


def _drifts(stamps: Floats, declared: float) -> bool:
    """Whether the promptest of the last samples has left the declared pace since the promptest of the first."""
    if len(stamps) < 3:
        return False
    lateness = stamps - np.arange(len(stamps)) / declared
    first, _, last = np.array_split(lateness, 3)
    return bool(abs(last.min() - first.min()) > _DOUBTFUL_DRIFT_S)


def _time_to_listen(stamps: Floats) -> float:
    between_bursts = np.nanmax(np.diff(stamps), initial=0.0)
    return float(np.clip(_BURSTS * between_bursts, _LISTEN_S, _LONGEST_LISTEN_S))


def _rounded(measured: float) -> float:
    nearest = _USUAL_RATES[np.abs(_USUAL_RATES - measured).argmin()]
    return float(nearest if abs(measured / nearest - 1) < 0.01 else round(measured))
