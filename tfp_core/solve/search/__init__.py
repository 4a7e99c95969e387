"""The compiled search and bound. This package imports numba, so small cases never import it."""
