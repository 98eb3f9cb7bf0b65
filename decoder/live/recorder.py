"""Recording as the decoder works. A failing disk ends the recording, never the typing."""

import contextlib
from pathlib import Path

from decoder.arrays import Floats
from decoder.files.private import dated_path
from decoder.markers import Stamped, encode_marker
from decoder.messages import Selection
from decoder.recordings.recording import LearningStart
from decoder.recordings.xdf_writer import XdfWriter
from decoder.source import Source


class Recorder:
    """Writes `directory/kind-DATE.xdf`, or nothing if there is no directory."""

    def __init__(self, directory: str | None, kind: str) -> None:
        self.path: Path | None = None
        self.warning: str | None = None
        self._directory = directory
        self._kind = kind
        self._writer: XdfWriter | None = None

    def start(self, source: Source, *, double: bool, learning: LearningStart | None = None) -> None:
        """Begin a new file."""
        self.close()
        if self._directory is None:
            return
        try:
            path = dated_path(Path(self._directory), self._kind, ".xdf")
            self._writer = XdfWriter(path, source, double=double, learning=learning)
            self.path, self.warning = path, None
        except OSError as error:
            self._give_up(error)

    def eeg(self, samples: Floats, stamps: Floats) -> None:
        if self._writer:
            self._writer.write_eeg(samples, stamps)

    def marker(self, stamped: Stamped) -> None:
        if self._writer:
            self._writer.write_marker(stamped.time, encode_marker(stamped.marker))

    def selection(self, time: float, selection: Selection) -> None:
        if self._writer:
            self._writer.write_selection(time, selection)

    def flush(self) -> None:
        try:
            if self._writer:
                self._writer.flush()
        except OSError as error:
            self._give_up(error)

    def close(self) -> None:
        writer, self._writer = self._writer, None
        if writer:
            with contextlib.suppress(OSError):
                writer.close()

    def _give_up(self, error: OSError) -> None:
        self.warning = f"Recording has stopped: {error.strerror}. Make room on the disk before the next run."
        self.close()
