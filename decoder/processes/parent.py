"""The parent's half of a supervised process. `child` is the other half."""

import contextlib
import os
import subprocess
import sys
import threading

import msgspec

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_STOP_S = 5.0


class Child:
    """Runs `python -m module` with a job. It ends when stopped, or when this process dies.

    `greeting` is the line that it prints once it is up, and `error` the reason it gave for not starting.
    """

    def __init__(self, module: str, job: msgspec.Struct) -> None:
        self.greeting: str | None = None
        self.error: str | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONIOENCODING": "utf-8"},
            # In a group of its own it gets no Ctrl-C, and the system ends it if it is frozen when its parent dies.
            process_group=None if sys.platform == "win32" else 0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._listener = threading.Thread(target=self._converse, args=(msgspec.json.encode(job),), daemon=True)
        self._listener.start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def alive(self) -> bool:
        return self._listener.is_alive() or self._process.poll() is None

    def stop(self) -> None:
        """Let it finish its files; kill it if it does not end."""
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_S)
        self.kill()

    def kill(self) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _converse(self, job: bytes) -> None:
        assert self._process.stdin
        assert self._process.stdout
        with contextlib.suppress(OSError, ValueError), self._process.stdout as output:
            self._process.stdin.write(job + b"\n")
            self._process.stdin.flush()
            line = output.readline().decode().strip()
            if line.startswith("error: "):
                self.error = line.removeprefix("error: ")
            elif line:
                self.greeting = line
