"""What keeps the solvers in step: the clock, and the best plan and bound so far."""
