"""Headsets that have no LSL program: a supervised child process reads one through BrainFlow and publishes it."""
