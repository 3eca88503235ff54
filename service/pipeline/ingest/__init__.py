"""Measurement files into the store, and out of it again."""
