"""What the checks found, and people's decisions."""
