"""Why there is no plan: what is plainly too small, which rules conflict, and how reliable a plan can be."""
