"""Quality control: running the checks, and people's flags and repairs."""
