"""The planner's cases in SQLite, with every edit and every result."""
