"""What every command shares: its settings and its reply."""

import sys
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.files.config import load_settings
from decoder.settings import AmplifierSettings, Settings
from speller.home import home_directory

_LIVE_COMMANDS = ("check", "calibrate", "type", "decode", "timing")


@dataclass(frozen=True)
class Reply:
    """What a command prints: `data` with --json, and `lines` without."""

    data: dict[str, Any]
    lines: list[str]


def tell(message: str) -> None:
    """Progress and warnings go to standard error, so that --json stays one object."""
    print(message, file=sys.stderr, flush=True)


def find_settings(arguments: Namespace) -> Settings:
    """--config, else config.toml here, else the one in the speller's own folder, else the defaults."""
    usual = (path for path in (Path("config.toml"), home_directory() / "config.toml") if path.is_file())
    path = arguments.config or next(usual, None)
    settings = load_settings(path) if path else Settings()
    return replace(settings, amplifier=_choose_amplifier(arguments, settings.amplifier))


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
    amplifier = replace(amplifier, **flags)
    if not amplifier.board and ("port" in flags or "address" in flags):
        raise SpellerError("--port and --address say where a headset is. Name the headset too, with --board.")
    return amplifier
