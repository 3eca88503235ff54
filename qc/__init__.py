"""Records to flags."""
