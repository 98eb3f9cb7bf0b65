"""Reading the channels' labels, units and types from an LSL stream's description."""

from pylsl import StreamInfo

from decoder.errors import SpellerError
from decoder.source import Source

# The element that the XDF convention asks for, then those that programs write instead.
_LABEL = ("label", "name", "Label", "Name")
_UNIT = ("unit", "units", "Unit")
_TYPE = ("type", "Type")


def describe_source(info: StreamInfo, sfreq: float, override: tuple[str, ...]) -> Source:
    """Every channel gets a label of its own: from `override` if that is given, else the stream's, else its number."""
    count = info.channel_count()
    if override and len(override) != count:
        raise SpellerError(
            f"[amplifier] labels names {len(override)} channels, but {info.name()} has {count}. Give one for each."
        )
    labels: list[str] = []
    for number, label in enumerate(override or _channel_field(info, _LABEL), 1):
        label = label or str(number)
        labels.append(f"{label}#{number}" if label.casefold() in map(str.casefold, labels) else label)
    return Source(info.name(), sfreq, tuple(labels), _channel_field(info, _UNIT), _channel_field(info, _TYPE))


def _channel_field(info: StreamInfo, spellings: tuple[str, ...]) -> tuple[str, ...]:
    """One value for each channel, or "" where it has none."""
    channel = info.desc().child("channels").child("channel")
    if channel.empty():
        # Some programs leave out the <channels> around them.
        channel = info.desc().child("channel")
    values = []
    for _ in range(info.channel_count()):
        written = (channel.child_value(spelling).strip() for spelling in spellings)
        values.append(next(filter(None, written), ""))
        channel = channel.next_sibling("channel")
    return tuple(values)
