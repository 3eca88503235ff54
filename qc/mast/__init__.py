"""Checks that compare a mast's sensors with each other."""
