"""The lower bound at any size. This package imports numba."""
