"""Reanalysis and other long series, added to stations."""
