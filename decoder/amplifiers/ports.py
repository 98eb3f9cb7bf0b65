"""Serial ports: which there are, and why one cannot be opened. BrainFlow gives one error code for every cause."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from serial.tools.list_ports import comports

from decoder.errors import SpellerError


@dataclass(frozen=True)
class Port:
    """`device` is what --port takes. `serial_number` is a USB dongle's own, or "" where it has none."""

    device: str
    description: str
    serial_number: str = ""


def list_ports() -> list[Port]:
    """This computer's serial ports, USB dongles first. None is opened."""
    found = sorted(comports(), key=lambda port: (port.vid is None, port.device))
    return [
        Port(port.device, "" if port.description == "n/a" else port.description, port.serial_number or "")
        for port in found
    ]


def describe_ports() -> str:
    """One sentence that lists the ports."""
    ports = [f"{port.device} ({port.description})" if port.description else port.device for port in list_ports()]
    return f"This computer has: {', '.join(ports)}." if ports else "This computer shows no serial port."


class Dongle:
    """Follows a USB dongle, which may come back under another port's name when it is plugged in again."""

    def __init__(self, device: str) -> None:
        self._device = device
        self._serial_number = ""

    def locate(self) -> str:
        """The port that the dongle is on now, or the last one while it is unplugged."""
        ports = list_ports()
        if not self._serial_number:
            self._serial_number = next((port.serial_number for port in ports if port.device == self._device), "")
        same = [port.device for port in ports if self._serial_number and port.serial_number == self._serial_number]
        # Cheap dongles share a serial number, and then it identifies none of them.
        if len(same) == 1:
            self._device = same[0]
        return self._device


@contextmanager
def claim_port(device: str) -> Iterator[None]:
    """Keep other spellers off the port while a driver uses it, or raise `SpellerError` with the cause and remedy."""
    try:
        descriptor = _open_exclusively(device)
    except OSError as error:
        raise SpellerError(_explain(device, error)) from None
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _open_exclusively(device: str) -> int | None:
    if sys.platform == "win32":
        # Windows lets only one program have a port, so it must be free again for the driver.
        prefix = "\\\\.\\"
        os.close(os.open(prefix + device.removeprefix(prefix), os.O_RDWR))
        return None
    import fcntl

    descriptor = os.open(device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        # A driver would write its commands into any file that it was given.
        if not os.isatty(descriptor):
            raise OSError(errno.ENOTTY, "it is not a serial port")
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def _explain(device: str, error: OSError) -> str:
    denied = isinstance(error, PermissionError)
    if error.errno in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"Nothing is plugged in at {device}. Plug the headset's dongle in.\n{describe_ports()}"
    # Windows reports a port in use as a denial.
    if error.errno in (errno.EBUSY, errno.EAGAIN) or (denied and sys.platform == "win32"):
        return f"{device} is busy. Close the other program that uses the headset, such as its own or another speller."
    if denied:
        return f"You are not allowed to open {device}. {_permission_remedy(device)}"
    return f"Cannot open {device}: {error.strerror}. Check --port or [amplifier] port.\n{describe_ports()}"


def _permission_remedy(device: str) -> str:
    if sys.platform == "linux":
        import grp

        try:
            group = grp.getgrgid(os.stat(device).st_gid).gr_name
        except (OSError, KeyError):
            group = "root"
        if group != "root":
            return f"Run `sudo usermod -aG {group} $USER`, then log out and in again."
    return "Ask this computer's administrator for permission to use serial ports."
