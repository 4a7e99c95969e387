"""The mixed-integer model, and the questions that only it can settle."""
