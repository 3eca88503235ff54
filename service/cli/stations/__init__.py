"""Commands that describe stations and their sensors."""
