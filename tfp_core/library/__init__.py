"""The planner's cases in SQLite, with every edit and every result."""

from tfp_core.library.catalogue import OWN, TOKEN, Entry, Library
from tfp_core.library.database import LibraryError
from tfp_core.library.inputs import Inputs
from tfp_core.library.journal import Edit, Journal, Receipt, Step

__all__ = ["OWN", "TOKEN", "Edit", "Entry", "Inputs", "Journal", "Library", "LibraryError", "Receipt", "Step"]
