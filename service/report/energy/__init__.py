"""Yields and rankings as tables."""
