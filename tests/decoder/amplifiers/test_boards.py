"""No board is opened here."""

import pytest

from decoder.amplifiers.boards import find_board, list_boards
from decoder.amplifiers.driver import connection_fields
from decoder.errors import SpellerError
from decoder.settings import AmplifierSettings


def test_a_board_is_described_for_people():
    daisy, ganglion = find_board("cyton-daisy"), find_board("ganglion")
    assert (daisy.title, daisy.needs_port, daisy.sfreq) == ("OpenBCI Cyton with Daisy", True, 125)
    assert daisy.electrodes[:3] == ("Fp1", "Fp2", "C3")
    assert ganglion.electrodes == ("1", "2", "3", "4")
    assert len({board.title for board in list_boards()}) == len(list_boards()) > 50


@pytest.mark.parametrize("name", ["muse-2", "Muse 2", "muse2", "MUSE_2_BOARD"])
def test_a_name_may_be_written_in_any_way(name):
    assert find_board(name).name == "muse-2"


def test_a_wrong_name_lists_the_boards():
    with pytest.raises(SpellerError, match=r"Did you mean unicorn\?\nChoose from: .*cyton, .*muse-s, .*synthetic"):
        find_board("unicron")


def test_no_network_board_can_be_reached_without_an_address():
    wireless = [board for board in list_boards() if "wifi" in board.name or board.name in ("galea", "crown")]
    assert len(wireless) >= 6
    for board in wireless:
        for address in ("", " "):
            with pytest.raises(SpellerError, match="--address"):
                connection_fields(board, AmplifierSettings(address=address))


@pytest.mark.parametrize(
    ("name", "address", "fields"),
    [
        ("cyton", "", {"serial_port": "COM3"}),
        ("muse-s", "00:55:DA:B0:00:01", {"mac_address": "00:55:DA:B0:00:01"}),
        ("unicorn", "UN-2021.05.36", {"serial_number": "UN-2021.05.36"}),
        ("cyton-wifi", "127.0.0.1:7000", {"ip_address": "127.0.0.1", "ip_port": 7000}),
    ],
)
def test_the_port_and_the_address_go_where_brainflow_wants_them(name, address, fields):
    assert connection_fields(find_board(name), AmplifierSettings(port="COM3", address=address)) == fields
