"""Lines of text to tables of text cells, whatever their separators and titles."""
