"""The decoder as a service: LSL in, ZeroMQ and a recording out."""
