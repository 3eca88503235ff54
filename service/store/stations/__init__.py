"""Stations, their channels and their results."""
