"""BCI2000's P3Speller runs: a text header, then frames of samples and bit-packed states."""

import re
from pathlib import Path

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.recordings import bci2000_menus, flashes
from decoder.recordings.bci2000_header import Header, parse_header, quantity
from decoder.recordings.coded_runs import check_grid
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_claim
from decoder.recordings.names import key_name, make_source, to_microvolts
from decoder.recordings.recording import Recording

FORMAT = "BCI2000"

_FLASHING_PHASE = 2
_FREE_SPELLING = "1"


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith((b"BCI2000V=", b"HeaderLen="))


def read(path: Path, rate: float | None) -> Recording:
    data = path.read_bytes()
    header = parse_header(data)
    if "StimulusCode" not in header.states or not {"NumMatrixColumns", "TextToSpell"} & header.parameters.keys():
        raise Unreadable(
            "this BCI2000 file is of another paradigm: its header has no speller keyboard. Choose a P3Speller run."
        )
    n_frames, remainder = divmod(len(data) - header.n_bytes, header.frame.itemsize)
    frames = np.frombuffer(data, header.frame, n_frames, header.n_bytes)
    samples, units = _calibrate(header, frames["signal"])
    sfreq = _sampling_rate(header, rate)
    source = make_source(path.stem, sfreq, header.n_channels, header.values("ChannelNames"), units)

    def state(name: str) -> Ints:
        return _state(header, frames["states"], name)

    codes, phase = state("StimulusCode"), state("PhaseInSequence")
    # StimulusBegin separates two flashes of one code with no dark time between them.
    shown = codes * state("Flashing") if state("Flashing").any() else codes
    begun = shown * (state("StimulusBegin") != 0)
    onsets = flashes.find_onsets(begun if begun.any() else shown)
    labels = np.cumsum(phase != _FLASHING_PHASE)[onsets] if (phase[onsets] == _FLASHING_PHASE).all() else None
    groups = flashes.group_flashes(onsets / sfreq, labels)
    trials = [onsets[group] for group in groups]
    keyboards = bci2000_menus.keyboards(header, state("SpellerMenu"), state("SelectedTarget"), trials)
    if keyboards and not bci2000_menus.states_its_size(header):
        check_grid(codes[onsets], [], keyboards[0], rows_first=False)
    flagged = (state("StimulusType")[onsets] > 0) & (header.value("InterpretMode") != _FREE_SPELLING)
    # Checkerboard builds of the speller list a flash's keys in Targ01, Targ02, ... and their number in Targ00.
    listed = [state(name)[onsets] for name in sorted(header.states) if re.fullmatch(r"Targ\d\d", name)]

    def reading(rows_first: bool) -> list[flashes.Character]:
        characters = []
        for keyboard, group in zip(keyboards, groups, strict=True):
            if len(listed) > 1 and listed[0].any():
                lit = _listed_keys(keyboard, np.column_stack(listed)[group])
            else:
                lit = flashes.lit_by_codes(codes[onsets[group]], keyboard.rows_and_columns(rows_first=rows_first))
            target = flashes.find_target(lit, flagged[group])
            characters.append(flashes.Character(keyboard, onsets[group] / sfreq, lit, target))
        return characters

    # Version 1 numbers the columns first and later versions the rows; the text to spell has the last word.
    usual = not bci2000_menus.is_version_1(header)
    characters = max(reading(usual), reading(not usual), key=lambda each: _agreement(each, header.value("TextToSpell")))

    warnings = []
    if remainder or (n_frames and phase[-1] == _FLASHING_PHASE):
        warnings.append(f"The file is cut short. Its first {n_frames / sfreq:.1f} s are whole and were read.")
    on_s = flashes.flash_seconds(shown, len(onsets), sfreq)
    return flashes.join_runs(path.name, FORMAT, source, [flashes.Run(samples, characters)], on_s, warnings)


def _sampling_rate(header: Header, given: float | None) -> float:
    if not header.value("SamplingRate"):
        if given is None:
            raise Unreadable("its header has no SamplingRate. Give the rate with --rate HZ.")
        return given
    rate, unit = quantity(header.value("SamplingRate"), "SamplingRate")
    return rate * 1000 if unit == "kHz" else rate


def _calibrate(header: Header, raw: np.ndarray) -> tuple[Floats, list[str]]:
    """Return (raw - offset) * gain, in microvolts unless a gain names another kind of unit."""
    offsets, gains, units = np.zeros(header.n_channels), np.ones(header.n_channels), [""] * header.n_channels
    for channel, text in enumerate(header.values("SourceChOffset")[: header.n_channels]):
        if text != "auto":
            offsets[channel] = quantity(text, "SourceChOffset")[0]
    for channel, text in enumerate(header.values("SourceChGain")[: header.n_channels]):
        if text != "auto":
            gain, unit = quantity(text, "SourceChGain")
            factor = to_microvolts(unit or "uV")
            gains[channel], units[channel] = (gain * factor, "uV") if factor else (gain, unit)
    with np.errstate(invalid="ignore", over="ignore"):
        return (raw - offsets) * gains, units


def _state(header: Header, vectors: np.ndarray, name: str) -> Ints:
    """Unpack one state from [n_samples, n_bytes]. A state that the file lacks is zero throughout."""
    values = np.zeros(len(vectors), dtype=np.int64)
    if name not in header.states:
        return values
    first, n_bits = header.states[name]
    check_claim(f"bits for {name}", n_bits, 1, 32)
    check_claim(f"as the last bit of {name}", first + n_bits, 1, 8 * vectors.shape[1])
    for place, byte in enumerate(range(first // 8, (first + n_bits + 7) // 8)):
        values |= vectors[:, byte].astype(np.int64) << 8 * place
    return (values >> first % 8) & ((1 << n_bits) - 1)


def _listed_keys(keyboard: flashes.Keyboard, lists: Ints) -> Bools:
    """Each row of `lists` is a count, then that many keys numbered from 1, then leftovers from earlier flashes."""
    shown = [[key - 1 for key in keys[:count] if 0 < key <= len(keyboard.keys)] for count, *keys in lists.tolist()]
    if not all(shown):
        raise Unreadable(f"one of its checkerboard flashes lights no key of its keyboard. {COPY_AGAIN}")
    return keyboard.lit(shown)


def _agreement(characters: list[flashes.Character], asked: str) -> tuple[int, int]:
    typed = [each.keyboard.keys[each.target] for each in characters if each.target is not None]
    return len(typed), sum(a == key_name(b) for a, b in zip("".join(typed), asked, strict=False))
