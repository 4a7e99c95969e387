"""The planner's cases in SQLite, with every edit and every result."""

from tfp_core.library.catalogue import OWN, Entry, Library
from tfp_core.library.database import LibraryError
from tfp_core.library.inputs import Inputs
from tfp_core.library.journal import Edit, Journal, Receipt, Step

__all__ = ["OWN", "Edit", "Entry", "Inputs", "Journal", "Library", "LibraryError", "Receipt", "Step"]
