"""Running a service: jobs, refreshes, alerts, tokens and backups."""
