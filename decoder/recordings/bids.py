"""The files of a one-run BIDS data set, with the EEG in BrainVision's format."""

import json
from collections.abc import Sequence

from decoder.arrays import Floats

EVENT_COLUMNS = {
    "onset": "Seconds from the first sample to the keys lighting up.",
    "duration": "Seconds for which they were lit, or the length of a gap.",
    "sample": "The sample nearest to the onset, counted from 0.",
    "trial_type": "target or nontarget; flash if the target is unknown; BAD_gap where EEG was lost.",
    "trial": "The character's number, from 0.",
    "keys": "The keys that flashed. _ is space, and %XX is a byte of UTF-8.",
    "key_indices": "The keys that flashed, counted row by row from 0.",
    "target_key": "The key that the person was asked to attend to.",
    "target_index": "That key's index.",
    "cancelled": "1 if the character was abandoned before any selection.",
    "keyboard": "The keys from here on, with | between rows.",
    "format_version": "The version of this table's layout.",
}

_TASK = "p300speller"
_RUN = f"sub-01_task-{_TASK}"


def data_set(
    samples: Floats, sfreq: float, labels: Sequence[str], types: Sequence[str], events: str
) -> dict[str, bytes]:
    """Return each file's contents by its path in the data set. `samples` is in microvolts, but for MISC channels."""
    labels = [" ".join(label.split()) for label in labels]
    units = ["n/a" if kind == "MISC" else "\u00b5V" for kind in types]
    sidecar = {
        "TaskName": _TASK,
        "SamplingFrequency": sfreq,
        "EEGReference": "n/a",
        "PowerLineFrequency": "n/a",
        "SoftwareFilters": "n/a",
        "EEGChannelCount": types.count("EEG"),
        "RecordingType": "continuous",
    }
    channels = [("name", "type", "units"), *zip(labels, types, units, strict=True)]
    common = f"\n[Common Infos]\nCodepage=UTF-8\nDataFile={_RUN}_eeg.eeg\n"
    texts = {
        "eeg.vhdr": f"Brain Vision Data Exchange Header File Version 1.0\n{common}{_header(sfreq, labels, units)}",
        "eeg.vmrk": f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}\n[Marker Infos]\n",
        "eeg.json": json.dumps(sidecar, indent=2),
        "channels.tsv": "".join("\t".join(channel) + "\n" for channel in channels),
        "events.tsv": events,
        "events.json": json.dumps({name: {"Description": text} for name, text in EVENT_COLUMNS.items()}, indent=2),
    }
    description = {"Name": "P300 speller recording", "BIDSVersion": "1.9.0", "DatasetType": "raw"}
    return {
        **{f"sub-01/eeg/{_RUN}_{ending}": text.encode() for ending, text in texts.items()},
        f"sub-01/eeg/{_RUN}_eeg.eeg": samples.astype("<f4").tobytes(),
        "dataset_description.json": json.dumps(description, indent=2).encode(),
    }


def _header(sfreq: float, labels: Sequence[str], units: Sequence[str]) -> str:
    # BrainVision writes a comma in a label as \1.
    escaped = [label.replace(",", "\\1") for label in labels]
    channels = (f"Ch{n}={label},,1,{unit}\n" for n, (label, unit) in enumerate(zip(escaped, units, strict=True), 1))
    return (
        f"MarkerFile={_RUN}_eeg.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={len(labels)}\nSamplingInterval={1e6 / sfreq!r}\n\n"
        f"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n{''.join(channels)}"
    )
