"""The checks behind `build_case`. Each reads its table as far as it can, and gathers the faults."""
