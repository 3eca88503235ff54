"""The wind climate as tables and plots."""
