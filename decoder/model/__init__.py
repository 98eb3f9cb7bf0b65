"""A person's fitted GLASS model: scoring, summaries and the model file."""

from decoder.model.glass import Model
from decoder.model.summary import Summary, Validation

__all__ = ["Model", "Summary", "Validation"]
