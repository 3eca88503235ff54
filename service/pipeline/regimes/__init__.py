"""Synoptic states and wind regions."""
