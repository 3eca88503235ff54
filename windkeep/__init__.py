"""windkeep turns raw wind measurements into checked, corrected, long-term series.

Its public face is the `windkeep` command, the HTTP API and the SQL views.
"""
