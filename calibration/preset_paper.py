"""The benchmarks' import path for `calibration.paper.preset`."""

from calibration.paper.preset import fit

__all__ = ["fit"]
