"""What each logger and weather service adds to a plain table."""
