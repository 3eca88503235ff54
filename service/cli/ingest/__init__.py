"""Commands that read measurement files."""
