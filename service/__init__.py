"""Everything that touches the world: store, pipeline, scheduler, web, API, command line."""
