"""The benchmarks' import path for `calibration.default.preset`."""

from calibration.default.preset import latency_readout as _readout

__all__ = ["_readout"]
