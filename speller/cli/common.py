"""What every command shares: its settings and its reply."""

from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.files.config import load_settings
from decoder.settings import AmplifierSettings, Settings
from speller.home import User, home_directory
from speller.start.choices import fill_in_choices

_LIVE_COMMANDS = ("check", "calibrate", "type", "decode", "timing")
_PERSONAL_COMMANDS = ("calibrate", "type", "decode")


@dataclass(frozen=True)
class Reply:
    """What a command prints: `data` with --json, and `lines` without."""

    data: dict[str, Any]
    lines: list[str]


def config_path(arguments: Namespace) -> Path | None:
    """--config, else config.toml here, else the one in the speller's own folder."""
    usual = (path for path in (Path("config.toml"), home_directory() / "config.toml") if path.is_file())
    return arguments.config or next(usual, None)


def find_settings(arguments: Namespace) -> Settings:
    """The flags, then the settings file, then what was chosen for the user in `speller start`, then the defaults."""
    path = config_path(arguments)
    settings = load_settings(path) if path else Settings()
    settings = replace(settings, amplifier=_choose_amplifier(arguments, settings.amplifier))
    if arguments.command in _PERSONAL_COMMANDS:
        settings = fill_in_choices(settings, User(settings, arguments.user))
    located = any(getattr(arguments, flag, None) for flag in ("port", "address"))
    if located and not settings.amplifier.board:
        raise SpellerError("--port and --address say where a headset is. Name the headset too, with --board.")
    return settings


def live_amplifier(arguments: Namespace, settings: Settings) -> AbstractContextManager[Settings]:
    """Keep the settings' headset streaming, if the command reads live EEG itself. Yields settings that name it."""
    reads_eeg = arguments.command in _LIVE_COMMANDS and not getattr(arguments, "decoder", None)
    if not (reads_eeg and settings.amplifier.board):
        return nullcontext(settings)
    # Imported here, so that the other commands work on a machine where liblsl does not.
    from decoder.amplifiers.headset import open_amplifier

    return open_amplifier(settings)


def _choose_amplifier(arguments: Namespace, amplifier: AmplifierSettings) -> AmplifierSettings:
    """The flags win over the settings: --stream over a board there, and --board over a stream."""
    flags = {name: value for name in ("stream", "board", "port", "address") if (value := getattr(arguments, name, ""))}
    if "stream" in flags and "board" in flags:
        raise SpellerError("--stream and --board each name an amplifier. Give only one of them.")
    if "stream" in flags:
        flags["board"] = ""
    return replace(amplifier, **flags)
