"""The dashboard solves by counted effort and allows overloads, so that there is always a plan, and the same twice."""

from tfp_core import Case

LEVELS = {"quick": 5.0, "normal": 20.0, "thorough": 120.0}
# The time limit that goes with an effort, as a multiple of it: enough for a slow or busy computer to finish.
LEEWAY = 3


def counted(case: Case) -> Case:
    """The case as the dashboard solves it: with its own effort or else the normal one, and with overloads allowed."""
    if case.settings.effort and case.settings.allow_overloads == "yes":
        return case
    return case.with_settings(effort=case.settings.effort or LEVELS["normal"], allow_overloads="yes")


def label(effort: float) -> str:
    name = next((name for name, level in LEVELS.items() if level == effort), "as saved")
    return f"{name.capitalize()} ({effort:g} s)"
