"""Release 1's import path for `decoder.model.scoring`."""

from decoder.model.scoring import Guard, LinearReadout, PredictiveReadout, Readout

__all__ = ["Guard", "LinearReadout", "PredictiveReadout", "Readout"]
