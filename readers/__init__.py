"""Bytes to records: station files and reanalysis grids."""
