"""Statistics that several checks use."""
