"""Tables and series as files."""
