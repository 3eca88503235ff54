"""What a running service keeps: jobs, watched files, alerts and tokens."""
