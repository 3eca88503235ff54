"""Checks on single values and short runs of one sensor."""
