"""XDF from LabRecorder and its kin: many streams on many clocks, among them the EEG and a speller's markers."""

import io
import itertools
import logging
from dataclasses import dataclass

import numpy as np
import pyxdf

from decoder.arrays import Floats
from decoder.markers import Flash, Stamped, decode_marker
from decoder.recordings import bci_essentials
from decoder.recordings.limits import MIN_SFREQ, Unreadable, damage_refused
from decoder.recordings.names import make_source
from decoder.recordings.recording import Recording
from decoder.recordings.xdf_chunks import Contents, Stream
from decoder.recordings.xdf_layout import MAGIC
from decoder.source import Source

# LSL's clock counts from the computer's start. Stamps beyond these are Unix seconds and Unix milliseconds.
_UNIX_S, _UNIX_MS = 1e9, 1e11
# Both chosen. A rate is measured over this many samples, which is seconds of EEG and so far longer than any jitter.
_RATE_SPAN = 1000
# An amplifier's clock is off by far less than this share, and 250 Hz differs from 256 by more.
_RATE_TOLERANCE = 0.02


@dataclass(frozen=True)
class _Series:
    stream: Stream
    values: Floats | list[list[str]]
    stamps: Floats

    def covers(self, times: Floats) -> bool:
        return bool(((times >= self.stamps.min()) & (times <= self.stamps.max())).any())


def read(name: str, contents: Contents, wanted: str, rate: float | None, warnings: list[str]) -> Recording:
    filled = {number: stream for number, stream in contents.streams.items() if stream.n_samples and stream.n_channels}
    candidates = _eeg_candidates(filled, wanted)
    texts = [number for number, stream in filled.items() if stream.value_format == "string"]
    series = _load(contents, [*candidates, *texts], warnings)
    text_series = [series[number] for number in texts if number in series]

    markers = _our_markers(text_series)
    native = bool(markers)
    if not native:
        markers = max((bci_essentials.to_markers(_texts(each)) for each in text_series), key=len, default=())
    flash_times = np.array([time for time, marker in markers if isinstance(marker, Flash)])
    if not len(flash_times):
        warnings.append("None of its streams holds a speller's flashes, so there is nothing to fit or replay.")

    parts = _choose_eeg([series[number] for number in candidates if number in series], flash_times)
    samples = np.concatenate([np.asarray(part.values) for part in parts])
    longest = max(parts, key=lambda part: len(part.stamps))
    sfreq = _true_rate(longest, rate, warnings)
    return Recording(
        name=name,
        format="bci-essentials XDF" if markers and not native else "LabRecorder XDF",
        source=_source(parts[0].stream, sfreq),
        samples=samples if samples.dtype.kind == "f" else samples.astype(float),
        stamps=np.concatenate([part.stamps for part in parts]),
        markers=markers,
        native=native,
        warnings=tuple(warnings),
    )


def _true_rate(eeg: _Series, given: float | None, warnings: list[str]) -> float:
    """Return the stream's declared rate in Hz, unless it declares none or its stamps steadily show another."""
    declared, measured = eeg.stream.sfreq, _steady_rate(eeg.stamps)
    if not declared >= MIN_SFREQ:
        if sfreq := measured or given:
            return sfreq
        raise Unreadable(
            f"stream {eeg.stream.name!r} declares no sampling rate, and its stamps are too few or uneven to show one. "
            "Give it with --rate HZ."
        )
    if measured is None or abs(measured / declared - 1) <= _RATE_TOLERANCE:
        return declared
    warnings.append(f"Stream {eeg.stream.name!r} declares {declared:g} Hz but ran at {measured:g} Hz, which is used.")
    return measured


def _steady_rate(stamps: Floats) -> float | None:
    """Return the rate in Hz that most stretches of the stamps agree on. Lost samples make them disagree."""
    if len(stamps) < 2 * _RATE_SPAN:
        return None
    spans = stamps[_RATE_SPAN:] - stamps[:-_RATE_SPAN]
    short, usual, long = np.percentile(np.nan_to_num(spans), [10, 50, 90])
    if usual <= 0 or long - short > _RATE_TOLERANCE * usual:
        return None
    return round(float(_RATE_SPAN / usual), 1)


def _source(stream: Stream, sfreq: float) -> Source:
    labels, names, units, types = (stream.channel_fields(field) for field in ("label", "name", "unit", "type"))
    labels = [label or name for label, name in zip(labels, names, strict=True)]
    return make_source(stream.name, sfreq, stream.n_channels, labels, units, types)


def _identity(stream: Stream) -> tuple[float, Source]:
    """What stays the same when an amplifier is restarted. The declared rate may be 0, which no Source can have."""
    return stream.sfreq, _source(stream, MIN_SFREQ)


def _listed(streams: list[Stream]) -> str:
    return ", ".join(f"{each.name!r} ({each.n_channels} channels, {each.sfreq:g} Hz)" for each in streams[:8]) or "none"


def _eeg_candidates(streams: dict[int, Stream], wanted: str) -> list[int]:
    """The stream of that name or source id, or else those of type EEG, or else any regularly sampled numbers."""
    numeric = {number: each for number, each in streams.items() if each.value_format != "string"}
    regular = [number for number, each in numeric.items() if each.sfreq >= MIN_SFREQ]
    named = [
        number
        for number, each in numeric.items()
        if wanted and (each.name.casefold() == wanted.casefold() or each.header.findtext("source_id") == wanted)
    ]
    typed = [number for number, each in numeric.items() if each.header.findtext("type", "").strip().upper() == "EEG"]
    # EEG that declares no rate is taken only where there is no other.
    candidates = named or [number for number in typed if number in regular] or typed or regular
    if not candidates:
        raise Unreadable(f"it holds no EEG. Its streams with samples are: {_listed(list(streams.values()))}.")
    return candidates


def _load(contents: Contents, numbers: list[int], warnings: list[str]) -> dict[int, _Series]:
    """Have pyxdf apply the clock offsets. Its dejittering would hide gaps, so stamps stay unsmoothed."""
    unsynchronised: dict[int, list[Floats]] = {number: [] for number in numbers}

    def keep_stamps(values: object, stamps: Floats, header: object, number: int) -> tuple[object, Floats, object]:
        unsynchronised[number].append(stamps.copy())
        return values, stamps, header

    logger = logging.getLogger("pyxdf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with damage_refused("XDF"), np.errstate(all="ignore"):
            file = io.BytesIO(b"".join([MAGIC, *contents.whole]))
            loaded, _ = pyxdf.load_xdf(file, numbers, on_chunk=keep_stamps, dejitter_timestamps=False)
    finally:
        logger.setLevel(level)

    series = {}
    for each in loaded:
        number, stamps = each["info"]["stream_id"], each["time_stamps"]
        if not np.isfinite(stamps).any():
            continue
        stream, raw = contents.streams[number], np.concatenate(unsynchronised[number])[: len(stamps)]
        typical = float(np.median(np.nan_to_num(raw)))
        # Offsets measured on LSL's clock mean nothing for a source that stamps by the calendar.
        if typical > _UNIX_S and all(abs(typical - time) > _UNIX_S / 2 for time in each["clock_times"]):
            stamps = raw / 1000 if typical > _UNIX_MS else raw
            warnings.append(f"Stream {stream.name!r} is stamped in Unix time, so no clock offsets were applied to it.")
        series[number] = _Series(stream, each["time_series"], stamps)
    return series


def _texts(series: _Series) -> list[tuple[float, str]]:
    samples = zip(series.stamps.tolist(), series.values, strict=True)
    return [(time, text) for time, sample in samples for text in sample if np.isfinite(time)]


def _our_markers(streams: list[_Series]) -> tuple[Stamped, ...]:
    """Join the streams of keyboards that ran one after another. Two at once cannot be told apart."""
    decoded = ([Stamped(time, each) for time, text in _texts(one) if (each := decode_marker(text))] for one in streams)
    stories = sorted(filter(None, decoded), key=lambda story: story[0].time)
    flashing = [story for story in stories if any(isinstance(marker, Flash) for _, marker in story)] or stories[:1]
    for earlier, later in itertools.pairwise(flashing):
        if later[0].time < earlier[-1].time:
            raise Unreadable(
                f"it holds two keyboards at once, runs {earlier[0].marker.run!r} and {later[0].marker.run!r}. "
                "Record again with only this person's marker stream ticked."
            )
    return tuple(itertools.chain.from_iterable(flashing))


def _choose_eeg(candidates: list[_Series], flash_times: Floats) -> list[_Series]:
    """Return the one amplifier's EEG, in several parts if it was restarted."""
    if not candidates:
        raise Unreadable("its EEG stream is damaged, and no sample could be read. Record it again.")
    parts = [each for each in candidates if each.covers(flash_times) or not len(flash_times)]
    if not parts:
        in_unix = (candidates[0].stamps[0] > _UNIX_S) != (flash_times[0] > _UNIX_S)
        cause = "one is stamped in Unix time and the other by LSL's clock" if in_unix else "their times never overlap"
        raise Unreadable(
            f"its flashes cannot be placed in the EEG of {candidates[0].stream.name!r}: {cause}. "
            "Record with `speller calibrate` or `speller type`, which put both on one clock."
        )
    parts.sort(key=lambda part: part.stamps[0])
    for earlier, later in itertools.pairwise(parts):
        if _identity(earlier.stream) != _identity(later.stream) or later.stamps[0] < earlier.stamps[-1]:
            raise Unreadable(
                f"several streams could be the EEG: {_listed([part.stream for part in parts])}. "
                "Give its name or source id with --stream."
            )
    return parts
