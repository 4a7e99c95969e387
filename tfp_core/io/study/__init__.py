"""A whole case, with the work that is saved beside it."""
