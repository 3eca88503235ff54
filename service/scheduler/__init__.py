"""The work that a server does by itself: watching folders, and running the queue of jobs."""
