"""The compiled search. This package imports numba, so small cases never import it."""
