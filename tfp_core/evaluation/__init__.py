"""The one place that prices a plan and checks it. Every figure that a planner sees comes from here."""

from tfp_core.evaluation.evaluator import Block

__all__ = ["Block"]
