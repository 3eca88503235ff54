"""Reports as HTML pages, self-contained or served."""
