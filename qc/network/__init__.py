"""Checks that compare a station with others."""
