"""Release 1's import path for `decoder.model.guard` and `decoder.model.scoring`."""

from decoder.model.guard import Guard
from decoder.model.scoring import LinearReadout, PredictiveReadout, Readout

__all__ = ["Guard", "LinearReadout", "PredictiveReadout", "Readout"]
