"""What is kept in PostgreSQL. Functions here take a connection and never commit."""
