"""Checks for long periods at another level, spread, direction or clock."""
