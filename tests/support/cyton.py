"""A stand-in OpenBCI Cyton on a pseudo-terminal, speaking its serial protocol and carrying the simulated typist."""

import contextlib
import os
import threading

import numpy as np
import pytest
from msgspec.structs import replace

from speller.simulation.amplifier import SimulatedAmplifier

# A 24-bit converter with a 4.5 V reference, at the default gain of 24.
MICROVOLTS_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
# What one USB packet of the dongle's FTDI chip carries, so a sample's 33 bytes are often split.
USB_BYTES = 62
REPLIES = {
    ord("v"): b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nFirmware: v3.1.2\n$$$",
    ord("d"): b"updating channel settings to default$$$",
}
# The dongle answers for a board that is off.
NO_BOARD = b"Failure: Communications timeout - Device failed to poll Host$$$"


def packet(number, microvolts):
    """A header, the sample's number, eight big-endian 24-bit values, six accelerometer bytes and a footer."""
    counts = np.round(microvolts / MICROVOLTS_PER_COUNT).astype(int).tolist()
    values = b"".join(count.to_bytes(3, "big", signed=True) for count in counts)
    return bytes([0xA0, number % 256]) + values + bytes(6) + b"\xc0"


class StandInCyton:
    """`port` exists while it is plugged in. The radio loses the next `to_lose` samples."""

    def __init__(self, port, simulation):
        self.port = port
        self.switched_on = True
        self.to_lose = 0
        self.amplifier = SimulatedAmplifier(replace(simulation, sfreq=250.0, n_channels=8, faults=("bursts",)))
        self.plug_in()

    def plug_in(self):
        tty = pytest.importorskip("tty", reason="needs a pseudo-terminal")
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.port.symlink_to(os.ttyname(self._theirs))
        self._sending = False
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def unplug(self):
        if not self._unplugged.is_set():
            self._unplugged.set()
            self._thread.join()
            self.port.unlink()
            os.close(self._ours)
            os.close(self._theirs)

    def _run(self):
        number = 0
        for samples, _ in self.amplifier.packets(self._unplugged):
            self._obey()
            lost = min(self.to_lose, len(samples))
            self.to_lose -= lost
            packets = [packet(number + index, sample) for index, sample in enumerate(samples)]
            number += len(samples)
            if self._sending and self.switched_on:
                self._write(b"".join(packets[lost:]))

    def _obey(self):
        with contextlib.suppress(BlockingIOError):
            for command in os.read(self._ours, 64):
                self._sending = command == ord("b")
                self._write(REPLIES.get(command, b"") if self.switched_on else NO_BOARD)

    def _write(self, data):
        # What nobody reads is lost, as it is in the dongle.
        with contextlib.suppress(BlockingIOError):
            for start in range(0, len(data), USB_BYTES):
                os.write(self._ours, data[start : start + USB_BYTES])
