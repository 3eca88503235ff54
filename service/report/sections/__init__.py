"""The parts of the station report."""
