"""Observations and a reference to a long-term series and its skill."""
