"""Bytes to numbered lines of text: archives, encodings and workbooks."""
