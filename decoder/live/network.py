"""The ZeroMQ sockets: open on loopback, and only with CURVE keys anywhere else."""

import asyncio
import contextlib
import ipaddress
import threading
from pathlib import Path

import zmq
import zmq.auth

from decoder.errors import SpellerError
from decoder.files.private import refuse_existing, write_atomic
from decoder.messages import MAX_BYTES, Message, decode_message, encode_message
from decoder.settings import NetworkSettings

_ROLES = ("decoder", "keyboard")
# A decoder whose computer is switched off never closes its connection. The subscriber pings it, and connects afresh
# after this long with no answer. Chosen: above a Wi-Fi hiccup, and under the ten seconds of one selection.
_PEER_TIMEOUT_MS = 4000
_PINGS_PER_TIMEOUT = 4
# Hours of messages. A subscriber whose queue is full cannot hear the answers to its pings.
_QUEUED_MESSAGES = 100_000


def make_keys(directory: Path) -> list[Path]:
    """Write a public and a secret key file for the decoder and for the keyboard, in ZeroMQ's certificate format."""
    files = {}
    for role in _ROLES:
        public, secret = (key.decode() for key in zmq.curve_keypair())
        files[directory / f"{role}.key"] = shared = f'metadata\n    version = "1"\ncurve\n    public-key = "{public}"\n'
        files[directory / f"{role}.key_secret"] = f'{shared}    secret-key = "{secret}"\n'
    for path in files:
        refuse_existing(path)
    for path, text in files.items():
        write_atomic(path, text.encode())
    return list(files)


def check_address(settings: NetworkSettings) -> None:
    scheme, _, place = settings.address.partition("://")
    host, _, port = place.rpartition(":")
    if scheme != "tcp" or not host or not (port == "*" or (port.isdecimal() and int(port) < 65536)):
        raise SpellerError(f"{settings.address} is not an address. Write it like tcp://127.0.0.1:5557.")
    try:
        loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        loopback = host == "localhost"
    if not loopback and not settings.keys:
        raise SpellerError(
            f"{settings.address} is not on loopback, so what is typed must be encrypted.\n"
            "Run `speller keys DIR` and set [network] keys to that folder."
        )


def _load_key(settings: NetworkSettings, name: str) -> bytes:
    """The secret key of a secret file, or the public key of a public one."""
    path = Path(settings.keys) / name
    try:
        public, secret = zmq.auth.load_certificate(path)
    except (OSError, ValueError):
        public = secret = b""
    key = secret if name.endswith("secret") else public
    if key is None or len(key) != 40:
        raise SpellerError(f"{path} is missing or is not a key. Make keys with `speller keys DIR`.")
    return key


def _start_authenticator(context: zmq.Context, keys: str) -> None:
    """Admit only the public keys in the folder `keys`, until the context is terminated.

    pyzmq's ThreadAuthenticator waits on asyncio's default loop, which on Windows cannot watch a ZeroMQ socket.
    This thread blocks on the socket instead.
    """
    authenticator = zmq.auth.Authenticator(context)
    authenticator.start()
    authenticator.configure_curve(location=keys)

    def answer_requests() -> None:
        with contextlib.suppress(zmq.ContextTerminated), authenticator.zap_socket as requests:
            while True:
                asyncio.run(authenticator.handle_zap_message(requests.recv_multipart()))

    threading.Thread(target=answer_requests, daemon=True).start()


class Publisher:
    """The decoder's socket. With `any_port`, a busy port gives way to a free one; see `address`."""

    def __init__(self, settings: NetworkSettings, *, any_port: bool = False) -> None:
        check_address(settings)
        secret = _load_key(settings, "decoder.key_secret") if settings.keys else None
        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.PUB)
        if secret:
            _start_authenticator(self._context, settings.keys)
            self._socket.curve_secretkey, self._socket.curve_server = secret, True
        wanted = settings.address.replace("//localhost:", "//127.0.0.1:")
        on_a_free_port = f"{wanted.rpartition(':')[0]}:*"
        for address in (wanted, on_a_free_port) if any_port else (wanted,):
            try:
                self._socket.bind(address)
                break
            except zmq.ZMQError as error:
                reason = error.strerror
        else:
            self.close()
            raise SpellerError(
                f"Cannot listen on {wanted} ({reason}). Close the other decoder, or change [network] address."
            )
        # Where a program on this machine can connect.
        self.address = self._socket.getsockopt_string(zmq.LAST_ENDPOINT).replace("//0.0.0.0:", "//127.0.0.1:")

    def send(self, message: Message) -> None:
        self._socket.send(encode_message(message))

    def close(self) -> None:
        self._socket.close(linger=200)
        self._context.term()


class Subscriber:
    """A front end's socket. `dropped` counts what was not one of our messages."""

    def __init__(self, settings: NetworkSettings) -> None:
        check_address(settings)
        names = ("decoder.key", "keyboard.key", "keyboard.key_secret") if settings.keys else ()
        keys = [_load_key(settings, name) for name in names]
        self.dropped = 0
        self._address: str | None = None
        self._socket = zmq.Socket(zmq.Context.instance(), zmq.SUB)
        # Far above MAX_BYTES, because libzmq hangs up on a peer that passes it.
        self._socket.setsockopt(zmq.MAXMSGSIZE, 64 * MAX_BYTES)
        self._socket.setsockopt(zmq.RCVHWM, _QUEUED_MESSAGES)
        self._socket.setsockopt(zmq.HEARTBEAT_IVL, _PEER_TIMEOUT_MS // _PINGS_PER_TIMEOUT)
        for timeout in (zmq.HEARTBEAT_TIMEOUT, zmq.CONNECT_TIMEOUT, zmq.HANDSHAKE_IVL):
            self._socket.setsockopt(timeout, _PEER_TIMEOUT_MS)
        self._socket.subscribe(b"")
        if keys:
            self._socket.curve_serverkey, self._socket.curve_publickey, self._socket.curve_secretkey = keys

    def connect(self, address: str) -> None:
        if address != self._address:
            if self._address is not None:
                self._socket.disconnect(self._address)
            try:
                self._socket.connect(address)
            except zmq.ZMQError as error:
                raise SpellerError(
                    f"Cannot connect to {address} ({error.strerror}). Give the decoder's host and port."
                ) from None
            self._address = address

    def fileno(self) -> int:
        """Becomes readable when `receive` may have something."""
        return int(self._socket.fileno())

    def receive(self) -> list[Message]:
        """Everything that has arrived, without waiting."""
        messages = []
        while self._socket.poll(0):
            if (message := decode_message(self._socket.recv())) is None:
                self.dropped += 1
            else:
                messages.append(message)
        return messages

    def close(self) -> None:
        self._socket.close(linger=0)
