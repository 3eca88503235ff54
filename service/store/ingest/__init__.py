"""Ingested files: the list, and their bytes."""
