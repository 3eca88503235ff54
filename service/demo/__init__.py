"""Simulated stations, reanalysis and weather, for the demo, the tests and the benchmarks."""
