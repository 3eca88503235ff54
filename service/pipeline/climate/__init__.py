"""A station's wind climate."""
