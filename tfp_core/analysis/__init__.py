"""Questions that take more than one solve or one plan to answer."""

from tfp_core.analysis.backtesting import Backtest, Backtester
from tfp_core.analysis.blocks import route_blocks, with_block_closed, with_block_opened
from tfp_core.analysis.changes import change_list, differences, saving_by_changes
from tfp_core.analysis.comparison import FLUCTUATIONS, is_instant, least_total, range_tasks, shown_rate, trace_frontier
from tfp_core.analysis.effects import search_noise, solve_variants
from tfp_core.analysis.frequency import frequency_tasks
from tfp_core.analysis.input_differences import InputChange, input_changes
from tfp_core.analysis.paper import MOST_EXPANDED, Ranking, deviation_share, expand, rank_days
from tfp_core.analysis.points import Key, Point, Task
from tfp_core.analysis.pool import Pool
from tfp_core.analysis.relief import Improvement, fullest, improvements, tightest
from tfp_core.analysis.scenarios import describe_change, kept_in, scenario_case
from tfp_core.analysis.sweep import Executor, attempt
from tfp_core.analysis.upgrades import Upgrades, upgrades_for

__all__ = [
    "FLUCTUATIONS",
    "MOST_EXPANDED",
    "Backtest",
    "Backtester",
    "Executor",
    "Improvement",
    "InputChange",
    "Key",
    "Point",
    "Pool",
    "Ranking",
    "Task",
    "Upgrades",
    "attempt",
    "change_list",
    "describe_change",
    "deviation_share",
    "differences",
    "expand",
    "frequency_tasks",
    "fullest",
    "improvements",
    "input_changes",
    "is_instant",
    "kept_in",
    "least_total",
    "range_tasks",
    "rank_days",
    "route_blocks",
    "saving_by_changes",
    "scenario_case",
    "search_noise",
    "shown_rate",
    "solve_variants",
    "tightest",
    "trace_frontier",
    "upgrades_for",
    "with_block_closed",
    "with_block_opened",
]
