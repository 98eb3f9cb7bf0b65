"""A simulated typist, for the demo, the tests and the benchmarks."""
