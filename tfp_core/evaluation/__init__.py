"""The one place that prices a plan and checks it. Every figure that a planner sees comes from here."""

from tfp_core.evaluation.backlog import Played, play
from tfp_core.evaluation.evaluator import Block
from tfp_core.evaluation.hindsight import since_solved
from tfp_core.evaluation.journey_hours import between_yards, mean_hours
from tfp_core.evaluation.notes import horizon_doubts

__all__ = ["Block", "Played", "between_yards", "horizon_doubts", "mean_hours", "play", "since_solved"]
