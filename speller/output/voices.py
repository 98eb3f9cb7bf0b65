"""The voices of the system's speech engine, and which of them speaks a language."""

import functools
import re
import subprocess
import sys
from typing import NamedTuple

_PATIENCE_S = 20
_WINDOWS_VOICES = (
    "[Console]::OutputEncoding = [Text.Encoding]::UTF8; Add-Type -AssemblyName System.Speech; "
    "(New-Object System.Speech.Synthesis.SpeechSynthesizer).GetInstalledVoices() | "
    "ForEach-Object { $_.VoiceInfo.Name + '|' + $_.VoiceInfo.Culture.Name }"
)
# The programs that list the voices, and what a line of that list is like.
_LISTS: dict[str, tuple[list[tuple[str, ...]], str]] = {
    "win32": ([("powershell", "-NoProfile", "-Command", _WINDOWS_VOICES)], r"(?P<name>.+)\|(?P<locale>\S+)"),
    "darwin": ([("say", "-v", "?")], r"(?P<name>.+?)\s+(?P<locale>[a-z]+[_-]\w+)\s+#"),
    "linux": (
        [("espeak-ng", "--voices"), ("espeak", "--voices")],
        r"\s*\d+\s+(?P<locale>\S+)\s+\S+\s+(?P<name>\S+)\s+(?P<file>\S+)",
    ),
}
# Where each system adds a voice.
_HOW_TO_ADD = {"win32": "Settings, Time & language, Speech", "darwin": "System Settings, Accessibility, Spoken Content"}


class InstalledVoice(NamedTuple):
    """`locale` is as the system writes it: "pt-BR", "pt_BR" or "pt". `setting` is what `[output] voice` takes."""

    name: str
    locale: str
    setting: str

    @property
    def language(self) -> str:
        return re.split("[-_]", self.locale)[0]


@functools.cache
def installed_voices(platform: str = sys.platform) -> tuple[InstalledVoice, ...]:
    """Asks the system, which on Windows takes a second or two, so it is not for the thread that flashes."""
    programs, pattern = _LISTS.get(platform, _LISTS["linux"])
    listing = next(filter(None, map(_output_of, programs)), "")
    rows = (match.groupdict() for line in listing.splitlines() if (match := re.match(pattern, line)))
    # eSpeak heeds a variant such as +f3 only after the name of a voice's file.
    return tuple(InstalledVoice(row["name"], row["locale"], row.get("file", row["name"])) for row in rows)


def default_voice(language: str, platform: str = sys.platform) -> str:
    """The voice for someone who has chosen none. Empty means the system's own, which English keeps."""
    if language == "en":
        return ""
    if platform not in _HOW_TO_ADD:
        # eSpeak has every language, and takes its code for a voice.
        return language
    names = [voice.name for voice in installed_voices(platform) if voice.language == language]
    # macOS lists robotic voices first, which serve several languages and so have one in brackets after their names.
    return min(names, key=lambda name: "(" in name, default="")


def missing_voice(language: str, platform: str = sys.platform) -> str:
    """What to tell the carer if the system has no voice for the language; otherwise nothing."""
    if language == "en" or default_voice(language, platform):
        return ""
    return f"No voice for the typist's language is installed. Add one in {_HOW_TO_ADD[platform]}, and start again."


def language_of(voice: str, platform: str = sys.platform) -> str:
    """The language code of a voice that the user has named, or nothing if it is not known."""
    # eSpeak also takes a code, with a folder or an MBROLA prefix before it and a variant after: trk/tr+f3, mb-tr1.
    if code := re.fullmatch(r"(?:\w+/)?(?:mb-)?([a-z]{2})\d?(?:[-+].*)?", voice):
        return code[1]
    name = voice.partition("+")[0].casefold()
    return next((known.language for known in installed_voices(platform) if known.name.casefold() == name), "")


def _output_of(command: tuple[str, ...]) -> str:
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE_S, creationflags=no_console
        )
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return done.stdout.decode("utf-8-sig", "replace")
