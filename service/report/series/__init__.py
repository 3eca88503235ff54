"""Time series plots with their flags."""
