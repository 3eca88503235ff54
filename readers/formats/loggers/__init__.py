"""Data loggers, lidars and sodars: one module for each maker, named for it."""
