"""What a planner may demand of a plan: one file for each rule, which the registry finds by itself."""

from tfp_core.rules.registry import rules_in_force

__all__ = ["rules_in_force"]
