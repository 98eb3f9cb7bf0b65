"""Fitting GLASS to a person's EEG. Importing this does not load torch; a fit does."""

from calibration.fitting import NoResponseError, fit

__all__ = ["NoResponseError", "fit"]
