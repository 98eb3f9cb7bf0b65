"""Release 1's import path for `decoder.model.summary`."""

from decoder.model.summary import Readiness, Summary, Validation

__all__ = ["Readiness", "Summary", "Validation"]
