"""The system's own programs for speech, sound and typing. Text reaches them as data, never as an argument or code."""

import os
import re
import shutil
import sys
from dataclasses import dataclass, field
from pathlib import Path

from speller.output.voices import default_voice, language_of
from speller.text.writing import DOTTED_I_LANGUAGES, in_lower_case, is_mark


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    input: bytes = b""
    environment: dict[str, str] = field(default_factory=dict)


NO_SPEECH_ENGINE = "No speech engine is installed. Install espeak-ng to hear messages."

_WINDOWS_SPEECH = (
    "Add-Type -AssemblyName System.Speech; $voice = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "if ($env:SPELLER_VOICE) { $voice.SelectVoice($env:SPELLER_VOICE) }; $voice.Speak($env:SPELLER_TEXT)"
)
# winsound raises when it cannot play, where .NET's SoundPlayer reports success. A process can be stopped mid-sound.
_WINDOWS_SOUND = """
import sys, winsound
try:
    winsound.PlaySound(sys.argv[1], winsound.SND_FILENAME | winsound.SND_NODEFAULT)
except RuntimeError as error:
    sys.exit(str(error))
"""
_WINDOWS_TYPING = (
    "Add-Type -AssemblyName System.Windows.Forms; [System.Windows.Forms.SendKeys]::SendWait($env:SPELLER_TEXT)"
)
_MAC_TYPING = (
    "const text = $.NSProcessInfo.processInfo.environment.objectForKey('SPELLER_TEXT').js; "
    "Application('System Events').keystroke(text)"
)


def speech_commands(text: str, voice: str, platform: str = sys.platform, language: str = "en") -> list[Command]:
    """The installed ways to say the text, best first. With no `voice`, one of the `language` speaks."""
    # A typist with a layout and a word list of their own may have told only the voice what their language is.
    languages = (language, language_of(voice, platform) if voice else "")
    dotted_i = any(code in DOTTED_I_LANGUAGES for code in languages)
    voice = voice or default_voice(language, platform)
    # Engines spell out words in capitals, and read [[...]] as phonemes or commands.
    text = in_lower_case(re.sub(r"[\[\]]", " ", _printable(text)), dotted_i=dotted_i)
    choice = ("-v", voice) if voice else ()
    if platform == "win32":
        return _installed(_powershell(_WINDOWS_SPEECH, SPELLER_TEXT=text, SPELLER_VOICE=voice))
    if platform == "darwin":
        return _installed(Command(("say", *choice, "-f", "-"), text.encode()))
    engines = ("espeak-ng", "espeak")
    return _installed(*(Command((engine, *choice, "-b", "1", "--stdin"), text.encode()) for engine in engines))


def speech_problem(complaint: str) -> str:
    """What to tell the carer of a speech engine's complaint. With none, nothing."""
    return complaint and f"Speech failed ({complaint}). Check the loudspeaker and the voice."


def sound_commands(sound: Path, platform: str = sys.platform) -> list[Command]:
    """The installed ways to play a WAV file, best first."""
    if platform == "win32":
        return [Command((sys.executable, "-P", "-c", _WINDOWS_SOUND, str(sound)))]
    players = ("afplay",) if platform == "darwin" else ("pw-play", "paplay", "aplay")
    return _installed(*(Command((player, str(sound))) for player in players))


def typing_commands(text: str, platform: str = sys.platform) -> list[Command]:
    """The installed ways to type the text into the window that has the focus, best first."""
    text = _printable(text)
    if platform == "win32":
        # SendKeys reads these characters as modifiers and key names unless they are in braces.
        return _installed(_powershell(_WINDOWS_TYPING, SPELLER_TEXT=re.sub(r"[+^%~(){}\[\]]", r"{\g<0>}", text)))
    if platform == "darwin":
        return _installed(Command(("osascript", "-l", "JavaScript", "-e", _MAC_TYPING), b"", {"SPELLER_TEXT": text}))
    wayland = [Command(("wtype", "-"), text.encode())] if os.environ.get("WAYLAND_DISPLAY") else []
    return _installed(*wayland, Command(("xdotool", "type", "--clearmodifiers", "--file", "-"), text.encode()))


def _printable(text: str) -> str:
    """Control characters would press Enter or Tab in another application, or command a speech engine."""
    return "".join(character if character.isprintable() or is_mark(character) else " " for character in text)


def _powershell(script: str, **environment: str) -> Command:
    script = f"$ErrorActionPreference = 'Stop'; {script}"
    return Command(("powershell", "-NoProfile", "-NonInteractive", "-Command", script), b"", environment)


def _installed(*commands: Command) -> list[Command]:
    return [command for command in commands if shutil.which(command.arguments[0])]
