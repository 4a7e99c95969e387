"""Results as planners read them: sentences, tables and JSON."""
