"""A station's series, loaded whole, by page or at a coarser step."""
