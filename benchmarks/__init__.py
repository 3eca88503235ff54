"""Measurements of speed and skill. Run one with `python -m benchmarks.NAME`."""
