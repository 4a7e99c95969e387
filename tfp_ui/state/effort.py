"""The dashboard solves by counted effort and allows overloads, so that there is always a plan, and the same twice."""

from tfp_core import Case
from tfp_core.words import say

LEVELS = {"quick": 5.0, "normal": 20.0, "thorough": 120.0}
# The time limit that goes with an effort, as a multiple of it: enough for a slow or busy computer to finish.
LEEWAY = 3


def counted(case: Case) -> Case:
    """The case as the dashboard solves it: with its own effort or else the normal one, and with overloads allowed."""
    if case.settings.effort and case.settings.allow_overloads == "yes":
        return case
    return case.with_settings(effort=case.settings.effort or LEVELS["normal"], allow_overloads="yes")


def label(effort: float) -> str:
    by_level = {
        LEVELS["quick"]: say("Quick ({seconds:g} s)", seconds=effort),
        LEVELS["normal"]: say("Normal ({seconds:g} s)", seconds=effort),
        LEVELS["thorough"]: say("Thorough ({seconds:g} s)", seconds=effort),
    }
    return by_level.get(effort, say("As saved ({seconds:g} s)", seconds=effort))
