"""The signal chain: from raw samples and stamps to half-sequences of filtered epochs."""
