"""Release 1's import path for `decoder.files.config`."""

from decoder.files.config import load_settings

__all__ = ["load_settings"]
