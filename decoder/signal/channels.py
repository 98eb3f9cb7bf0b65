"""What a channel's label says: which electrode it is, or that it is no electrode at all."""

import re
from collections.abc import Sequence

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_REFERENCES = {"ref", "le", "re", "ar", "av", "avg", "car", "a1", "a2", "m1", "m2", "a1a2", "m1m2", "uv"}
_SCALP = re.compile(r"(fp|af|f|ft|fc|t|c|tp|cp|p|po|o|i|n|aff|ffc|fft|fcc|ftt|ccp|ttp|cpp|tpp|ppo|poo|oi)(z|\d\d?h?)")
_NUMBERED = re.compile(r"(?:ch|chan|channel)?0*(\d+)")
_NOT_EEG = re.compile(
    r"""
    (acc|accel|accelerometer|acceleration|gyr|gyro|gyroscope|mag|magnetometer|mems|imu|motion|quat|quaternion)[xyzw]?
    | [xyz] | pitch | roll | yaw
    | (sample|packet|package|frame)?(count|counter|cnt|index|num|number) | sample | packet | seq | sequence
    | time | timestamps? | clock | batt? | battery\w* | valid | validation\w* | interpolated?
    | trg | trig | triggers? | sti | stim | stimulus\w* | status | markers? | mrk | events? | sync | annotations?
    | digital | analog | aux | misc | photo | photodiode | photocell | diode | light | audio
    | [hvlr]?eog[hvlr]? | ecg | ekg | emg | ppg | gsr | eda | resp | respiration | temp | temperature | spo | pulse
    | impedance | quality | cq | rssi
    """,
    re.VERBOSE,
)


def find_channels(wanted: Sequence[str], available: Sequence[str]) -> list[int | None]:
    """Return the place in `available` of each wanted label, or None. No place is given twice.

    Letter case, decorations as in "EEG Cz-REF", and old names (T3 for T7) make no difference,
    but a label spelt exactly as wanted comes first.
    """
    places: list[int | None] = [None] * len(wanted)
    for spelling in (str, str.casefold, _electrode):
        free = {place: spelling(label) for place, label in enumerate(available) if place not in places}
        for index, name in enumerate(map(spelling, wanted)):
            if places[index] is None:
                places[index] = found = next((place for place in free if free[place] == name), None)
                if found is not None:
                    del free[found]
    return places


def is_scalp_label(label: str) -> bool:
    """Whether the label names a place in the 10-20 system or its finer relatives."""
    return _SCALP.fullmatch(_electrode(label)) is not None


def is_non_eeg_label(label: str) -> bool:
    """Whether the label names a counter, clock, battery, motion, trigger or other channel that is not EEG."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    words = re.findall(r"[a-z]+", f"{label} {spaced}".casefold())
    # A lone x, y or z means an axis only as the whole label: "X1" is a spare EEG input on some amplifiers.
    telling = [word for word in words if len(word) > 1] or [label.strip().casefold()]
    return not is_scalp_label(label) and any(_NOT_EEG.fullmatch(word) for word in telling)


def _electrode(label: str) -> str:
    words = re.findall(r"[^\W_]+", re.sub(r"^\s*eeg", "", label.casefold()))
    while len(words) > 1 and (words[-1] in _REFERENCES or words[-1] == "eeg"):
        words.pop()
    name = "".join(words)
    if numbered := _NUMBERED.fullmatch(name):
        return numbered[1]
    return _OLD_NAMES.get(name, name)
