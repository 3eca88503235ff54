"""PostgreSQL itself: the server, connections, migrations and bulk copies."""
