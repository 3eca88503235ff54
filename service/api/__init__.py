"""The HTTP API. Each module is one group of routes, and calls the pipeline."""
