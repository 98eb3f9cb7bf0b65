"""The voices of the system's speech engine, and saying something in one without waiting."""

import re
import subprocess
import sys
import threading
from typing import NamedTuple

from speller.output.programs import speech_commands
from speller.output.runner import Runner

_PATIENCE_S = 20
_WINDOWS_VOICES = (
    "[Console]::OutputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "(New-Object System.Speech.Synthesis.SpeechSynthesizer).GetInstalledVoices() | "
    "ForEach-Object { $_.VoiceInfo.Name + '|' + $_.VoiceInfo.Culture.Name }"
)
# The programs that list the voices, and what a line of that list is like.
_LISTS: dict[str, tuple[list[tuple[str, ...]], str]] = {
    "win32": ([("powershell", "-NoProfile", "-Command", _WINDOWS_VOICES)], r"(?P<name>.+)\|(?P<language>\S+)"),
    "darwin": ([("say", "-v", "?")], r"(?P<name>.+?)\s+(?P<language>[a-z]+[_-]\w+)\s+#"),
    "linux": (
        [("espeak-ng", "--voices"), ("espeak", "--voices")],
        r"\s*\d+\s+(?P<language>\S+)\s+\S+\s+(?P<name>\S+)\s+(?P<file>\S+)",
    ),
}


class Voice(NamedTuple):
    """`setting` is what `[output] voice` takes."""

    setting: str
    title: str


def list_voices(language: str, platform: str = sys.platform) -> list[Voice]:
    """The installed voices for a language such as "en". With none for it, all of them."""
    programs, pattern = _LISTS.get(platform, _LISTS["linux"])
    listing = next(filter(None, map(_output_of, programs)), "")
    found = [match for line in listing.splitlines() if (match := re.match(pattern, line))]
    found = [match for match in found if re.split("[-_]", match["language"])[0] == language] or found
    if platform in ("win32", "darwin"):
        return [Voice(match["name"], match["name"]) for match in found]
    # eSpeak has one voice for an accent, and variants of it. f3 is one of the women's.
    variants = (("", "man"), ("+f3", "woman"))
    return [
        Voice(match["file"] + variant, f"{match['name'].replace('_', ' ').strip()}, {speaker}")
        for match in found
        for variant, speaker in variants
    ]


class Speech:
    """Says the text in the background. `problem` is why it could not, once it is no longer `speaking`."""

    def __init__(self, text: str, voice: str) -> None:
        self.problem = ""
        self._runner = Runner()
        self._thread = threading.Thread(target=self._say, args=(text, voice), daemon=True)
        self._thread.start()

    @property
    def speaking(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._runner.stop()

    def _say(self, text: str, voice: str) -> None:
        if not (commands := speech_commands(text, voice)):
            self.problem = "No speech engine is installed. Install espeak-ng to hear messages."
        elif complaint := self._runner.run(commands):
            self.problem = f"Speech failed ({complaint}). Check the loudspeaker and the voice."


def _output_of(command: tuple[str, ...]) -> str:
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE_S, creationflags=no_console
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode("utf-8-sig", "replace")
