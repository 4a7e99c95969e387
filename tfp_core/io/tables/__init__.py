"""Values to one table."""
