"""Columns of text cells to channels: what they measure, in which unit, and their values."""
