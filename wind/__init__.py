"""The shared vocabulary: channels, records, units, directions, flags and errors."""
