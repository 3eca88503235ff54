"""Weather services and other publishers of data: one module for each, named for it."""
