"""Stations and their sensors: describing them, by hand or from metadata."""
