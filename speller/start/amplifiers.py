"""Choosing the amplifier: a stream that is found, or a headset with its port or address."""

from collections import Counter
from functools import partial

from msgspec.structs import replace
from pylsl import StreamInfo

from decoder.amplifiers.boards import Board, list_boards
from decoder.amplifiers.driver import connection_fields
from decoder.amplifiers.ports import list_ports
from decoder.lsl.streams import is_signal, list_streams
from decoder.signal.rate import LEAST_SFREQ
from speller.start.listening import connection_of
from speller.start.pages.choosing import ChoicePage, Option
from speller.start.pages.writing import WritingPage
from speller.start.visit import Visit, in_background
from speller.start.widgets import WAY_ON, Action

_NONE_FOUND = "Looking for amplifiers. Switch yours on and start its program. If it has no program, choose a headset."


class AmplifierChoice:
    """`then` follows once one is chosen."""

    def __init__(self, visit: Visit, then: Action, back: Action) -> None:
        self._visit, self._then, self._back = visit, then, back
        self._search = in_background(list_streams)
        self._streams: list[StreamInfo] = []

    def show(self) -> None:
        explanation = (
            "Choose one that is found here. For OpenBCI, Unicorn, Muse and the like, choose a headset instead."
        )
        page = ChoicePage("Which amplifier?", explanation, self._found, self._back, empty=_NONE_FOUND)
        page.button("Choose a headset", self._show_headsets, WAY_ON)
        self._visit.show(page)

    def _found(self) -> list[Option]:
        if self._search.done():
            self._streams, self._search = self._search.result(), in_background(list_streams)
        present = self._visit.settings.amplifier
        streams = [info for info in self._streams if _may_be_eeg(info) and not self._is_ours(info)]
        streams.sort(key=lambda info: info.type().casefold() != "eeg")
        namesakes = Counter(info.name() for info in streams)
        options = [Option(_title_of(present.board), self._then, "The headset in use", True)] if present.board else []
        for info in streams:
            # A name outlasts a restart of the amplifier's program, and an id may not.
            stream = info.name() if namesakes[info.name()] == 1 else info.source_id() or info.name()
            detail = f"{info.channel_count()} channels of {info.type() or 'signal'}, on {info.hostname()}"
            if stream != info.name():
                detail += f", {stream}"
            options.append(Option(info.name(), partial(self._choose, stream=stream), detail, stream == present.stream))
        return options

    def _is_ours(self, info: StreamInfo) -> bool:
        return bool(self._visit.headset_stream) and info.source_id() == self._visit.headset_stream

    def _show_headsets(self) -> None:
        present = self._visit.settings.amplifier.board
        # The best-known makes come first.
        boards = sorted(list_boards(), key=lambda board: not board.name.startswith(("cyton", "gang", "muse", "uni")))
        options = [Option(one.title, partial(self._ask_where, one), chosen=one.name == present) for one in boards]
        explanation = "Switch it on, and plug in its dongle if it has one."
        self._visit.show(ChoicePage("Which headset?", explanation, lambda: options, self.show, columns=3, rows=6))

    def _ask_where(self, board: Board) -> None:
        if board.needs_port:
            self._ask_port(board)
        elif board.takes_address:
            self._ask_address(board)
        else:
            self._choose(board=board.name)

    def _ask_port(self, board: Board) -> None:
        def use(port: str) -> None:
            self._choose(board=board.name, port=port)

        def write() -> None:
            example = "For example COM3, or /dev/ttyUSB0."
            self._visit.show(WritingPage("The port's name", example, use, partial(self._ask_port, board)))

        page = ChoicePage(
            "Where is its dongle?",
            "If you are not sure, unplug it and plug it in again: it is the one that comes and goes.",
            lambda: [Option(port.device, partial(use, port.device), port.description) for port in list_ports()],
            self._show_headsets,
            empty="No dongle is plugged in. It will appear here when it is.",
        )
        page.button("Write the port's name", write, WAY_ON)
        self._visit.show(page)

    def _ask_address(self, board: Board) -> None:
        def use(address: str) -> None:
            # Refuses a malformed address while it can still be corrected.
            connection_fields(board, replace(self._visit.settings.amplifier, address=address))
            self._choose(board=board.name, address=address)

        def write() -> None:
            explanation = "Its maker's app or its label gives the address or id."
            self._visit.show(WritingPage("The headset's address", explanation, use, self._show_headsets))

        if board.needs_address:
            write()
        else:
            lines = "Switch the headset on, and Bluetooth too.", "If there are several nearby, give this one's address."
            ways_on: dict[str, Action] = {"Connect": partial(use, ""), "Give its address": write}
            self._visit.tell(board.title, *lines, ways_on=ways_on, back=self._show_headsets)

    def _choose(self, stream: str = "", board: str = "", port: str = "", address: str = "") -> None:
        present = self._visit.settings.amplifier
        chosen = replace(present, stream=stream, board=board, port=port, address=address)
        self._visit.person.choose("amplifier", **connection_of(chosen))
        if (present.stream or present.board) and (present.stream, present.board) != (stream, board):
            # They described another amplifier's leads.
            self._visit.person.choose("amplifier", labels=(), channels=())
        self._then()


def _title_of(board: str) -> str:
    return next((one.title for one in list_boards() if one.name == board), board)


def _may_be_eeg(info: StreamInfo) -> bool:
    return is_signal(info) and not 0 < info.nominal_srate() < LEAST_SFREQ
