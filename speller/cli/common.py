"""What every command shares: its settings and its reply."""

import sys
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from decoder.files.config import load_settings
from decoder.settings import Settings
from speller.home import home_directory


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
    if stream := getattr(arguments, "stream", None):
        settings = replace(settings, amplifier=replace(settings.amplifier, stream=stream))
    return settings
