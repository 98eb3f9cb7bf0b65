"""Running one of the system's programs at a time, so that it can be stopped from another thread."""

import os
import subprocess
import threading
from collections.abc import Sequence
from pathlib import Path

from speller.output.programs import Command

_NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)


class Runner:
    def __init__(self, timeout_s: float = 120.0) -> None:
        self._timeout_s = timeout_s
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped = False

    def run(self, commands: Sequence[Command]) -> str:
        """Try the commands until one works. Return the last one's complaint, or nothing on success."""
        complaint = "no program for it is installed"
        for command in commands:
            try:
                complaint = self._run(command)
            except OSError as error:
                complaint = f"{command.arguments[0]}: {error.strerror}"
            if not complaint:
                break
        return complaint

    def stop(self) -> None:
        """End the running program, and start no more."""
        with self._lock:
            self._stopped = True
            if self._process:
                self._process.kill()

    def _run(self, command: Command) -> str:
        with self._lock:
            if self._stopped:
                return ""
            process = self._process = subprocess.Popen(
                command.arguments,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                env=os.environ | command.environment,
                creationflags=_NO_CONSOLE,
            )
        name = Path(command.arguments[0]).name
        with process:
            try:
                errors = process.communicate(command.input, self._timeout_s)[1].decode(errors="replace").strip()
            except subprocess.TimeoutExpired:
                process.kill()
                return f"{name} did not finish"
        # espeak exits with 0 when there is no sound device.
        failure = next((line for line in errors.splitlines() if line.lower().startswith("error")), "")
        if self._stopped or not (process.returncode or failure):
            return ""
        reason = failure or errors.partition("\n")[0] or f"exit status {process.returncode}"
        return f"{name}: {reason[:100]}"
