"""Publishing EEG over LSL, for headsets, the simulated typist and live replay."""

import pylsl

from decoder.source import Source


def open_eeg_outlet(source: Source, stream_type: str, source_id: str, *, double: bool = False) -> pylsl.StreamOutlet:
    precision = pylsl.cf_double64 if double else pylsl.cf_float32
    info = pylsl.StreamInfo(source.name, stream_type, len(source.channels), source.sfreq, precision, source_id)
    channels = info.desc().append_child("channels")
    for label, unit, kind in zip(source.channels, source.units, source.types, strict=True):
        channel = channels.append_child("channel")
        for field, value in (("label", label), ("unit", unit), ("type", kind)):
            channel.append_child_value(field, value)
    return pylsl.StreamOutlet(info, max_buffered=60)
