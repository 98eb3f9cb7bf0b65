"""Estimating a model from half-sequences in closed form, with NumPy alone. Calibration and learning share it.

In shapes, `n` counts half-sequences. docs/architecture.md has a map of the modules, and the terms.

Each constant is marked "derived" or "chosen". "Chosen with the preset" means that it belongs to the default preset's
one set of settings, chosen by cross-validation within calibration characters (docs/benchmarks.md). No measurement of
such a constant on its own is on record, so its value is workable and not a known optimum.
"""
