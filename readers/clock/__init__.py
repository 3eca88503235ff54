"""Dates and times as written to stamps in UTC."""
