"""Weather files as they are published: each format to a plain table, and what its columns hold."""
