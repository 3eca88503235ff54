"""The last check on what was guessed: a column's kind, the unit of speed, and the stamps."""
