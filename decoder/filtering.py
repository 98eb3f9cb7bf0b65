"""Release 1's import path for `decoder.signal.filtering`."""

from decoder.signal.filtering import Preprocessing

__all__ = ["Preprocessing"]
