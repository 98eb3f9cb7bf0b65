"""The driver: reads one headset through BrainFlow and publishes it over LSL, until the headset falls silent."""

import contextlib
import re
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pylsl
from msgspec import Struct

from decoder.amplifiers.boards import Board, find_board
from decoder.amplifiers.library import load_brainflow
from decoder.amplifiers.stamping import COUNTERS, date_back
from decoder.errors import SpellerError
from decoder.lsl.eeg_outlet import open_eeg_outlet
from decoder.settings import AmplifierSettings
from decoder.source import Source

# Chosen: about one USB burst. BrainFlow stamps samples as they arrive, so this adds delay but no jitter.
_POLL_S = 0.01
# Chosen: longer than a radio's hiccup, since opening a headset again takes seconds.
_SILENCE_S = 3.0
# Chosen: a Bluetooth headset may take a few seconds to begin.
_FIRST_SAMPLE_S = 10.0
_BUFFER_S = 30
# A Wi-Fi Shield sends to whichever port of this computer it is told.
_SHIELD_PORT = 6987
# A Bluetooth address, or the UUID that macOS gives in its place. Anything else is a serial number or a name.
_BLUETOOTH_ADDRESS = re.compile(r"([0-9a-f]{2}:){5}[0-9a-f]{2}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.I)


class DriverJob(Struct, frozen=True, kw_only=True):
    """`amplifier.stream` is the source id to publish under, and `discovery` is `[network] discovery`."""

    amplifier: AmplifierSettings
    discovery: str


def connection_fields(board: Board, amplifier: AmplifierSettings) -> dict[str, str | int]:
    """The fields of `BrainFlowInputParams` that reach this headset. Refuses a network board with no address."""
    address = amplifier.address.strip()
    if board.link == "network":
        host, _, port = address.partition(":")
        if not host or (port and not (port.isdecimal() and 0 < int(port) < 65536)):
            raise SpellerError(
                f"{board.title} needs its IP address, such as 192.168.4.1. Give it with --address or "
                "[amplifier] address."
            )
        return {"ip_address": host, "ip_port": int(port or _SHIELD_PORT)}
    if board.link == "broadcast" and not address:
        raise SpellerError(f"{board.title} needs its device id. Give it with --address or [amplifier] address.")
    fields: dict[str, str | int] = {"serial_port": amplifier.port} if board.needs_port else {}
    if address:
        fields["mac_address" if _BLUETOOTH_ADDRESS.fullmatch(address) else "serial_number"] = address
    return fields


def stream_headset(amplifier: AmplifierSettings, stop: threading.Event, on_streaming: Callable[[], None]) -> None:
    """Publish the headset's EEG in microvolts until it falls silent or `stop` is set."""
    brainflow, board = load_brainflow(), find_board(amplifier.board)
    parameters = brainflow.BrainFlowInputParams()
    for field, value in connection_fields(board, amplifier).items():
        setattr(parameters, field, value)
    session = brainflow.BoardShim(board.brainflow_id, parameters)
    try:
        session.prepare_session()
        session.start_stream(round(_BUFFER_S * board.sfreq))
        give_up = time.monotonic() + _FIRST_SAMPLE_S
        while not session.get_board_data_count() and not stop.wait(_POLL_S):
            if time.monotonic() > give_up:
                raise SpellerError(f"{board.title} answers but sends no EEG. Switch it off and on again.")
        _publish(session, board, amplifier, stop, on_streaming)
    except brainflow.BrainFlowError as error:
        code = brainflow.BrainFlowExitCodes(error.exit_code).name
        raise SpellerError(f"{_no_answer(board, amplifier)} (BrainFlow: {code})") from None
    finally:
        # Tells the headset to stop sending, which spares its battery.
        with contextlib.suppress(brainflow.BrainFlowError):
            session.release_session()


def _publish(
    session: Any, board: Board, amplifier: AmplifierSettings, stop: threading.Event, on_streaming: Callable[[], None]
) -> None:
    rows = session.get_board_descr(board.brainflow_id)
    labels = amplifier.labels or board.electrodes
    source = Source(board.title, board.sfreq, labels, ("microvolts",) * len(labels), ("EEG",) * len(labels))
    outlet = open_eeg_outlet(source, "EEG", amplifier.stream)
    on_streaming()
    counter = COUNTERS.get(board.name)
    heard, newest_stamp = time.monotonic(), -np.inf
    while not stop.wait(_POLL_S):
        if not session.get_board_data_count():
            if time.monotonic() - heard > _SILENCE_S:
                return
            continue
        heard = time.monotonic()
        table = session.get_board_data()  # [n_rows, n_samples]
        # BrainFlow stamps in Unix time. Read in this order, a pause between the clocks makes a stamp late, not early.
        unix_now = time.time()
        now = pylsl.local_clock()
        stamps = table[rows["timestamp_channel"]] - unix_now + now
        if counter:
            stamps = date_back(stamps, table[rows["package_num_channel"]], counter, board.sfreq)
        # Neither a burst that was read in two parts nor a step of the Unix clock may put the stamps out of order.
        stamps = stamps.clip(newest_stamp, now)
        newest_stamp = stamps[-1]
        samples = np.ascontiguousarray(table[rows["eeg_channels"]].T, np.float32)
        outlet.push_chunk(samples, stamps.tolist())


def _no_answer(board: Board, amplifier: AmplifierSettings) -> str:
    if board.link == "serial":
        place, check = f" on {amplifier.port}", "that this is its port and that no other program is using it"
    elif board.link == "bluetooth":
        place, check = "", "that Bluetooth is on and that no phone or other program is connected to it"
    elif board.needs_address:
        place, check = f" at {amplifier.address}", "the address, and that this computer is on its network"
    else:
        place, check = "", "its cable and its maker's driver"
    return f"{board.title} does not answer{place}. Switch it on and charge it. Check {check}."
