import asyncio
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
import zmq
from benchmarks.live_rig import wait_for

from decoder.errors import SpellerError
from decoder.live import network
from decoder.live.network import Publisher, Subscriber, check_address, make_keys
from decoder.messages import Selection, Status, encode_message
from decoder.settings import NetworkSettings

ANY_PORT = "tcp://127.0.0.1:*"
STATUS = Status(decoder="d")


def selection(trial, key):
    return Selection(run="r", trial=trial, key=key, index=0, confidence=0.9, flashes=12)


@pytest.mark.parametrize("address", ["tcp://0.0.0.0:5557", "tcp://*:5557", "tcp://lab.example:5557"])
def test_off_loopback_needs_keys(address):
    with pytest.raises(SpellerError, match="speller keys"):
        check_address(NetworkSettings(address=address))


@pytest.mark.parametrize("address", ["5557", "tcp://127.0.0.1", "udp://127.0.0.1:1", "tcp://127.0.0.1:99999"])
def test_a_malformed_address_is_explained(address):
    with pytest.raises(SpellerError, match="Write it like"):
        check_address(NetworkSettings(address=address))


def test_a_busy_port_is_refused_or_exchanged():
    with closing(Publisher(NetworkSettings(address=ANY_PORT))) as first:
        busy = NetworkSettings(address=first.address)
        with pytest.raises(SpellerError, match="Close the other decoder"):
            Publisher(busy)
        with closing(Publisher(busy, any_port=True)) as second:
            assert second.address != first.address


def test_keys_are_private_and_never_overwritten(tmp_path):
    modes = {path.stat().st_mode & 0o777 for path in make_keys(tmp_path / "keys")}
    assert sys.platform == "win32" or modes == {0o600}
    with pytest.raises(SpellerError, match="already exists"):
        make_keys(tmp_path / "keys")


def test_only_the_right_key_hears_anything(tmp_path, monkeypatch):
    # As on Windows, whose default event loop cannot watch a socket.
    monkeypatch.setattr(asyncio.SelectorEventLoop, "add_reader", asyncio.AbstractEventLoop.add_reader)
    right, wrong = tmp_path / "right", tmp_path / "wrong"
    make_keys(right)
    make_keys(wrong)
    # The stranger knows the decoder's public key, so it is authentication that has to turn it away.
    shutil.copy(right / "decoder.key", wrong)
    with closing(Publisher(NetworkSettings(address=ANY_PORT, keys=str(right)))) as publisher:
        stranger, keyless, friend = (Subscriber(NetworkSettings(keys=str(keys))) for keys in (wrong, "", right))
        monitors = [one._socket.get_monitor_socket(zmq.EVENT_DISCONNECTED) for one in (stranger, keyless)]
        for subscriber in (stranger, keyless, friend):
            subscriber.connect(publisher.address)
        assert all(monitor.poll(30_000) for monitor in monitors)
        assert wait_for(lambda: publisher.send(STATUS) or friend.receive())[0] == STATUS
        assert stranger.receive() == keyless.receive() == []
    for one in (*monitors, stranger, keyless, friend):
        one.close()


def relay(source, destination, cut):
    with suppress(OSError):
        while (data := source.recv(4096)) and not cut.is_set():
            destination.sendall(data)


def test_a_decoder_that_vanishes_without_closing_the_connection_is_connected_to_again(monkeypatch):
    monkeypatch.setattr(network, "_PEER_TIMEOUT_MS", 400)
    with ExitStack() as stack:
        publisher = stack.enter_context(closing(Publisher(NetworkSettings(address=ANY_PORT))))
        subscriber = stack.enter_context(closing(Subscriber(NetworkSettings())))
        cable = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        cable.settimeout(30)
        subscriber.connect(f"tcp://127.0.0.1:{cable.getsockname()[1]}")
        for status in (Status(decoder="before"), Status(decoder="after")):
            near = stack.enter_context(cable.accept()[0])
            far = stack.enter_context(socket.create_connection(("127.0.0.1", publisher.address.rpartition(":")[2])))
            cut = threading.Event()
            for ends in ((near, far), (far, near)):
                threading.Thread(target=relay, args=(*ends, cut), daemon=True).start()
            assert wait_for(lambda status=status: publisher.send(status) or status in subscriber.receive())
            cut.set()


def test_junk_is_counted_and_dropped():
    with zmq.Context.instance().socket(zmq.XPUB) as sender, closing(Subscriber(NetworkSettings())) as subscriber:
        subscriber.connect(f"tcp://127.0.0.1:{sender.bind_to_random_port('tcp://127.0.0.1')}")
        wait_for(lambda: subscriber.receive() or sender.poll(0))
        oversized = encode_message(Status(decoder="d" * 300_000))
        for junk in (b"", b"\xff", b'{"type":"selection"}', b'{"type":"status","decoder":"d","v":9}', oversized):
            sender.send(junk)
        sender.send(encode_message(STATUS))
        assert wait_for(subscriber.receive) == [STATUS]
        assert subscriber.dropped == 5


def test_the_documented_subscriber_prints_each_selection_once():
    page = (Path(__file__).parents[3] / "docs" / "protocol.md").read_text("utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(code.splitlines()) <= 10
    with zmq.Context.instance().socket(zmq.XPUB) as sender:
        address = f"tcp://127.0.0.1:{sender.bind_to_random_port('tcp://127.0.0.1')}"
        command = [sys.executable, "-c", code.replace(NetworkSettings().address, address)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as listener:
            try:
                assert sender.poll(60_000)
                for message in (STATUS, selection(0, "H"), selection(0, "H"), selection(1, None), selection(2, "I")):
                    sender.send(encode_message(message))
                assert [listener.stdout.readline() for _ in range(2)] == ["H\n", "I\n"]
            finally:
                listener.kill()
