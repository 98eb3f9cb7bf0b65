"""Estimating a model from half-sequences in closed form, with NumPy alone. Calibration and learning share it."""
