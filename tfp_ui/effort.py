"""The dashboard always solves by counted effort, so that a planner gets the same plan twice."""

from tfp_core import Case

LEVELS = {"quick": 5.0, "normal": 20.0, "thorough": 120.0}
# The time limit that goes with an effort, as a multiple of it: enough for a slow or busy computer to finish.
LEEWAY = 3


def counted(case: Case) -> Case:
    """The case with its own effort or, if it has none, the normal one."""
    return case if case.settings.effort else case.with_settings(effort=LEVELS["normal"])


def label(effort: float) -> str:
    name = next((name for name, level in LEVELS.items() if level == effort), "as saved")
    return f"{name.capitalize()} ({effort:g} s)"
