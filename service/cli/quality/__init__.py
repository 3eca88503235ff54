"""Commands for the checks, flags and repairs."""
