"""The parts of simulations.py."""
