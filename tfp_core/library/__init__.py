"""The planner's cases in SQLite, with every edit and every result.

An edit is a function of the inputs. A case's `Journal` applies it to the latest stored revision inside one transaction,
so tabs and servers merge; rows have ids for that reason. A revision stores only the cells that differ.

On a shared server a visitor is a random token in a cookie. A tab that made up another token, or a visitor who enters a
kept key, joins the two tokens (`visitors.py`), and no case changes its owner. Erasing a case (`erasing.py`) keeps its
id, and a trigger refuses that id, so no open tab or autosave stores it again.
"""

from tfp_core.library.catalogue import OWN, TOKEN, Entry, Library
from tfp_core.library.database import LibraryError
from tfp_core.library.inputs import Inputs
from tfp_core.library.journal import Edit, Journal, Receipt, Step

__all__ = ["OWN", "TOKEN", "Edit", "Entry", "Inputs", "Journal", "Library", "LibraryError", "Receipt", "Step"]
