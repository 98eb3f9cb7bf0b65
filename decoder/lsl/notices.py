"""Why an amplifier is away, published over LSL so that every process that looks for it can tell the carer.

A notice is a stream with the amplifier's name and source id, no samples, and the reason in its description.
"""

import pylsl

_TYPE = "SpellerNotice"
_READ_S = 2.0


class Notice:
    """Stands in for the stream with this name and source id while a reason is posted."""

    def __init__(self, name: str, source_id: str) -> None:
        self._name = name
        self._source_id = source_id
        self._reason: str | None = None
        self._outlet: pylsl.StreamOutlet | None = None

    def post(self, reason: str) -> None:
        if reason != self._reason:
            info = pylsl.StreamInfo(self._name, _TYPE, 1, pylsl.IRREGULAR_RATE, pylsl.cf_string, self._source_id)
            info.desc().append_child_value("reason", reason)
            self._reason, self._outlet = reason, pylsl.StreamOutlet(info, max_buffered=1)

    def withdraw(self) -> None:
        self._reason = self._outlet = None


def is_notice(info: pylsl.StreamInfo) -> bool:
    return bool(info.type() == _TYPE)


def read_notice(info: pylsl.StreamInfo) -> str:
    """The reason. Raises one of pylsl's errors if the notice has been withdrawn meanwhile."""
    described = pylsl.StreamInlet(info, max_buflen=1, recover=False).info(_READ_S)
    return str(described.desc().child_value("reason"))
