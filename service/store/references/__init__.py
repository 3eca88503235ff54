"""A station's references."""
