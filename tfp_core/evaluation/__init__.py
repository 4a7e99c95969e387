"""The one place that prices a plan and checks it. Every figure that a planner sees comes from here."""

from tfp_core.evaluation.journey_hours import between_yards

__all__ = ["between_yards"]
