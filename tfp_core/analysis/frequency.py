"""What running more often costs: the same case solved for several minimums of trains a week."""

from tfp_core.analysis.points import Task
from tfp_core.model.case import Case
from tfp_core.model.column import Model
from tfp_core.model.trains import WEEK

THREE_A_WEEK, DAILY = 3.0, float(WEEK)


def frequency_tasks(case: Case, model: Model) -> list[Task]:
    """Three trains a week, daily trains, and the case's own minimum if that is neither. It needs a train's cost."""
    minimums = dict.fromkeys((THREE_A_WEEK, DAILY, case.settings.min_trains_a_week))
    return [Task(case.with_settings(min_trains_a_week=minimum), model) for minimum in minimums]
