"""How the search and the bound become machine code, and how it is loaded while the planner is still typing."""
