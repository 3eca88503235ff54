"""One module for each check. Its `check(study)` returns flags, or raises `CannotRunError`."""
