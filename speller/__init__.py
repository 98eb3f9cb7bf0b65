"""The keyboard, the simulated typist and the command line."""
