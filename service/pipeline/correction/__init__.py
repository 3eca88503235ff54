"""Long-term correction (MCP), and its skill."""
