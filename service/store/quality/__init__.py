"""Flags, and people's decisions."""
