"""What surrounds every page: navigation, undo, warnings and the progress of a job."""

from tfp_ui.shell.navigation import go_to, link
from tfp_ui.shell.page import Page, faults, ready_case

__all__ = ["Page", "faults", "go_to", "link", "ready_case"]
