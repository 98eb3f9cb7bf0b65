"""A low-priority child that answers requests, a line of JSON each way, over its standard input and output."""

import contextlib
import os
import queue
import sys
from collections.abc import Callable
from typing import Generic, TypeVar

import msgspec

from decoder.errors import SpellerError
from decoder.processes.parent import Child

Job = TypeVar("Job")
Request = TypeVar("Request")
Answer = TypeVar("Answer")

# Chosen: it gives way to the display and the decoder, yet still gets a quarter of a core that it has to share.
_NICENESS = 5
_WINDOWS_BELOW_NORMAL = 0x4000


class Worker(Child, Generic[Answer]):
    """The parent's half. A thread does the talking, so a child that is slow or frozen holds nobody up.

    `answer` is the latest one. A request that has not been started on when the next comes is dropped.
    """

    def __init__(self, module: str, job: msgspec.Struct, answer_type: type[Answer]) -> None:
        self.answer: Answer | None = None
        self._decoder = msgspec.json.Decoder(answer_type)
        self._requests: queue.SimpleQueue[tuple[int, bytes] | None] = queue.SimpleQueue()
        self._sent = self._answered = 0
        super().__init__(module, job)

    @property
    def alive(self) -> bool:
        # Until the greeting, the thread may be about to read why the child could not start.
        if not self.greeting:
            return self._listener.is_alive()
        return self._listener.is_alive() and self._process.poll() is None

    @property
    def busy(self) -> bool:
        return self._answered < self._sent

    def send(self, request: msgspec.Struct) -> None:
        self._sent += 1
        self._requests.put((self._sent, msgspec.json.encode(request)))

    def kill(self) -> None:
        self._requests.put(None)
        super().kill()

    def _converse(self, job: bytes) -> None:
        assert self._process.stdout
        with contextlib.suppress(OSError, ValueError, msgspec.DecodeError), self._process.stdout:
            line = self._exchange(job).decode().strip()
            if line.startswith("error: "):
                self.error = line.removeprefix("error: ")
                return
            self.greeting = line or None
            while line and (request := self._requests.get()):
                number, content = request
                if number == self._sent:
                    answer = self._decoder.decode(self._exchange(content))
                    self._answered = number
                    self.answer = answer

    def _exchange(self, line: bytes) -> bytes:
        assert self._process.stdin
        assert self._process.stdout
        self._process.stdin.write(line + b"\n")
        self._process.stdin.flush()
        return self._process.stdout.readline()


def run_worker(
    job_type: type[Job], request_type: type[Request], start: Callable[[Job], Callable[[Request], msgspec.Struct]]
) -> None:
    """The child's half. `start(job)` returns the function that answers. It ends when its standard input closes."""
    _lower_priority()
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def say(line: bytes) -> None:
        answers.write(line + b"\n")
        answers.flush()

    code = 0
    with contextlib.suppress(OSError):  # The parent has died.
        try:
            if job := sys.stdin.buffer.readline():
                answer = start(msgspec.json.decode(job, type=job_type))
                say(b"ready")
                for request in sys.stdin.buffer:
                    say(msgspec.json.encode(answer(msgspec.json.decode(request, type=request_type))))
        except SpellerError as error:
            say(f"error: {error}".replace("\n", " ").encode(errors="replace"))
            code = 1
    os._exit(code)


def _lower_priority() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _WINDOWS_BELOW_NORMAL)
    else:
        os.nice(_NICENESS)
