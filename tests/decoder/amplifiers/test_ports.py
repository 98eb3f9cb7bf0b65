import errno
import os
import sys

import pytest

from decoder.amplifiers import ports
from decoder.amplifiers.ports import Dongle, Port, claim_port
from decoder.errors import SpellerError

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


@pytest.fixture
def terminal():
    ends = os.openpty()
    yield os.ttyname(ends[1])
    for end in ends:
        os.close(end)


def refusal(device):
    with pytest.raises(SpellerError) as raised, claim_port(str(device)):
        pass
    return str(raised.value)


def deny(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


@posix
def test_a_port_is_busy_while_another_speller_has_it(terminal):
    with claim_port(terminal):
        assert "is busy. Close the other program" in refusal(terminal)
    with claim_port(terminal):
        pass


@posix
def test_an_ordinary_file_is_not_given_to_a_driver(tmp_path):
    (tmp_path / "notes").touch()
    assert "not a serial port" in refusal(tmp_path / "notes")


@pytest.mark.skipif(sys.platform != "linux", reason="Linux's remedy")
def test_a_forbidden_port_names_the_group_to_join(terminal, monkeypatch):
    # Tests may run as root, whom nothing is denied.
    monkeypatch.setattr(ports, "_open_exclusively", deny)
    monkeypatch.setattr("grp.getgrgid", lambda _: type("Group", (), {"gr_name": "dialout"}))
    assert "sudo usermod -aG dialout $USER" in refusal(terminal)


def test_on_windows_a_denial_means_busy(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        windows.setattr(os, "open", deny)
        assert "COM3 is busy" in refusal("COM3")


def test_a_dongle_is_followed_to_its_new_port_and_no_other_is_taken_for_it(monkeypatch):
    plugged = [Port("COM3", "", "ours"), Port("COM4", "", "theirs")]
    monkeypatch.setattr(ports, "list_ports", lambda: plugged)
    dongle = Dongle("COM3")
    assert dongle.locate() == "COM3"
    del plugged[0]
    assert dongle.locate() == "COM3"
    plugged.append(Port("COM5", "", "ours"))
    assert dongle.locate() == "COM5"
