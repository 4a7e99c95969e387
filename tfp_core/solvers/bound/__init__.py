"""The lower bound at any size. This package imports numba.

It shares each block's cost among the flows that could ride it, and prices the limits. Any shares give a valid bound,
and growing those in use approaches the linear relaxation, so a smaller gap would need branching or cuts. It honours
required and forbidden blocks and a maximum of one sort, but no other rule, so it is looser under those.
"""
