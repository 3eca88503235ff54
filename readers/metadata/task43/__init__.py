"""The IEA Wind Task 43 data model: a mast's sensors, their configurations and their changes."""
