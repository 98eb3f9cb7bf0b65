"""BCI2000's P3Speller runs: a text header, then frames of samples and bit-packed states."""

import itertools
import re
from pathlib import Path

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.recordings import flashes
from decoder.recordings.bci2000_header import Header, Matrix, parse_header
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_claim, check_keys
from decoder.recordings.names import STANDARD_KEYS, key_name, key_names, make_source, to_microvolts
from decoder.recordings.recording import Recording

FORMAT = "BCI2000"

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\D*)")
_FLASHING_PHASE = 2
_FREE_SPELLING = "1"


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith((b"BCI2000V=", b"HeaderLen="))


def read(path: Path) -> Recording:
    data = path.read_bytes()
    header = parse_header(data)
    if "StimulusCode" not in header.states or not {"NumMatrixColumns", "TextToSpell"} & header.parameters.keys():
        raise Unreadable(
            "this BCI2000 file is of another paradigm: its header has no speller keyboard. Choose a P3Speller run."
        )
    n_frames, remainder = divmod(len(data) - header.n_bytes, header.frame.itemsize)
    frames = np.frombuffer(data, header.frame, n_frames, header.n_bytes)
    rate, unit = _quantity(header.value("SamplingRate"), "SamplingRate")
    samples, units = _calibrate(header, frames["signal"])
    sfreq = rate * 1000 if unit == "kHz" else rate
    source = make_source(path.stem, sfreq, header.n_channels, header.values("ChannelNames"), units)

    def state(name: str) -> Ints:
        return _state(header, frames["states"], name)

    codes, phase = state("StimulusCode"), state("PhaseInSequence")
    # StimulusBegin separates two flashes of one code with no dark time between them.
    shown = codes * state("Flashing") if state("Flashing").any() else codes
    begun = shown * (state("StimulusBegin") != 0)
    onsets = flashes.find_onsets(begun if begun.any() else shown)
    labels = np.cumsum(phase != _FLASHING_PHASE)[onsets] if (phase[onsets] == _FLASHING_PHASE).all() else None
    groups = flashes.split_characters(onsets / sfreq, labels)
    keyboards = _keyboards(header, state("SelectedTarget"), [onsets[group] for group in groups])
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
    usual = not _is_version_1(header)
    characters = max(reading(usual), reading(not usual), key=lambda each: _agreement(each, header.value("TextToSpell")))

    warnings = []
    if remainder or (n_frames and phase[-1] == _FLASHING_PHASE):
        warnings.append(f"The file is cut short. Its first {n_frames / sfreq:.1f} s are whole and were read.")
    on_s = flashes.flash_seconds(shown, len(onsets), sfreq)
    return flashes.join_runs(path.name, FORMAT, source, [flashes.Run(samples, characters)], on_s, warnings)


def _quantity(text: str, name: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text)
    if not match or not np.isfinite(float(match[1])):
        raise Unreadable(f"its {name} is {text[:20]!r}, which is not a number. {COPY_AGAIN}")
    return float(match[1]), match[2]


def _calibrate(header: Header, raw: np.ndarray) -> tuple[Floats, list[str]]:
    """Return (raw - offset) * gain, in microvolts unless a gain names another kind of unit."""
    offsets, gains, units = np.zeros(header.n_channels), np.ones(header.n_channels), [""] * header.n_channels
    for channel, text in enumerate(header.values("SourceChOffset")[: header.n_channels]):
        if text != "auto":
            offsets[channel] = _quantity(text, "SourceChOffset")[0]
    for channel, text in enumerate(header.values("SourceChGain")[: header.n_channels]):
        if text != "auto":
            gain, unit = _quantity(text, "SourceChGain")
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


def _counts(header: Header, name: str) -> list[int]:
    """A size for each menu. The earliest spellers were always 6x6 and did not say so."""
    return [int(_quantity(text, name)[0]) for text in header.values(name)] or [6]


def _is_version_1(header: Header) -> bool:
    return "TargetDefinitions" not in header.parameters


def _keyboards(header: Header, selected: Ints, trials: list[Ints]) -> list[flashes.Keyboard]:
    """Return each trial's keyboard, following the keys that the person selected to change menu."""
    definitions = header.matrix("TargetDefinitionMatrix" if _is_version_1(header) else "TargetDefinitions")
    menus = [row[0] for row in definitions.rows if row and isinstance(row[0], Matrix)] or [definitions]
    first = int(_quantity(header.value("FirstActiveMenu") or "1", "FirstActiveMenu")[0]) - 1 if len(menus) > 1 else 0
    visited = [_keyboard(header, menus, first)]
    keyboards = visited[: len(trials)]
    for before, after in itertools.pairwise(trials):
        between = selected[before[-1] : after[0]]
        choices = between[(between > 0) & (between <= len(visited[-1].keys))]
        key = visited[-1].keys[choices[-1] - 1] if len(choices) else ""
        if (jump := re.fullmatch(r"<gto-?#?(\d{1,4})>", key)) and 0 < int(jump[1]) <= len(menus):
            visited.append(_keyboard(header, menus, int(jump[1]) - 1))
        elif key == "<bk>" and len(visited) > 1:
            visited.pop()
        keyboards.append(visited[-1])
    return keyboards


def _keyboard(header: Header, menus: list[Matrix], menu: int) -> flashes.Keyboard:
    columns, rows = _counts(header, "NumMatrixColumns"), _counts(header, "NumMatrixRows")
    if not 0 <= menu < min(len(menus), len(columns), len(rows)):
        raise Unreadable(f"its header does not give the size of its keyboard. {COPY_AGAIN}")
    check_claim("columns", columns[menu], 1, 1024)
    n_keys = columns[menu] * rows[menu]
    check_keys(n_keys)
    labels = [_label(row) for row in menus[menu].rows] or list(STANDARD_KEYS)
    return flashes.Keyboard(key_names((labels + [""] * n_keys)[:n_keys]), columns[menu])


def _label(definition: list[str | Matrix]) -> str:
    """A key's definition starts with what it shows, then what it enters."""
    shown, entered, *_ = [*(cell if isinstance(cell, str) else "" for cell in definition), "", ""]
    return entered or shown


def _listed_keys(keyboard: flashes.Keyboard, lists: Ints) -> Bools:
    """Each row of `lists` is a count, then that many keys numbered from 1, then leftovers from earlier flashes."""
    shown = [[key - 1 for key in keys[:count] if 0 < key <= len(keyboard.keys)] for count, *keys in lists.tolist()]
    if not all(shown):
        raise Unreadable(f"one of its checkerboard flashes lights no key of its keyboard. {COPY_AGAIN}")
    return keyboard.lit(shown)


def _agreement(characters: list[flashes.Character], asked: str) -> tuple[int, int]:
    typed = [each.keyboard.keys[each.target] for each in characters if each.target is not None]
    return len(typed), sum(a == key_name(b) for a, b in zip("".join(typed), asked, strict=False))
