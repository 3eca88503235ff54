"""Reanalysis grids in netCDF and GRIB: references at stations, and fields for regimes."""
