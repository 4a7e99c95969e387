"""The annealer, in compiled code. There is one loop and one set of moves, with or without a choice of routes.

Only `ways.py` and the files that it hands over to, `detours.py` and `routes.py`, know the difference.
"""
