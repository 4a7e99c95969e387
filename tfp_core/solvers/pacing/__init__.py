"""What keeps the solvers in step: the clock, and the best plan and bound so far.

Effort is counted, never timed: the compiled loops count their steps, and HiGHS its rounds of cuts and its nodes.
Workers share what they find only at the end of a round of effort, in a fixed order. The MILP sees the search's plan as
of its own effort, and the search never waits for it. Anything new that steers a solve must read its `Clock`.
"""
