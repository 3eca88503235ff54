"""The inbox and other watched folders: finding their new files, and reading them."""
