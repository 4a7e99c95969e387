"""The solvers. All read the same `Problem`, and the evaluator has the last word on their plans."""

from tfp_core.solvers.compiling.preload import load_in_background
from tfp_core.solvers.no_plan.full_lines import helpful_detour
from tfp_core.solvers.pacing.scoreboard import Progress

__all__ = ["Progress", "helpful_detour", "load_in_background"]
