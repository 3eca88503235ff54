"""Descriptions of stations and their sensors."""
