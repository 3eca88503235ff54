"""The long-term correction as tables and plots."""
