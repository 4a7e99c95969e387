"""Train formation planning.

    import tfp_core as tfp

    case = tfp.load_case("china8").with_settings(fluctuation=0.2)
    result = tfp.solve(case, "omdd")
    print(result.cost, result.satisfying_rate)
    tfp.export(result, "plan.xlsx")

The names below are the public API; docs/api.md describes them. Everything else may change.
"""

from tfp_core.analysis.backtesting import Backtest, backtest
from tfp_core.analysis.comparison import Comparison, compare
from tfp_core.api import load_case, load_plan
from tfp_core.evaluation.evaluator import Evaluation, evaluate
from tfp_core.evaluation.result import Result
from tfp_core.io.options import ReadOptions
from tfp_core.model.case import Case
from tfp_core.model.errors import InputError
from tfp_core.model.plan import Plan
from tfp_core.report.plan_book import write_book
from tfp_core.report.workbook import export
from tfp_core.solvers.entry import solve

__version__ = "0.2.0"

__all__ = [
    "Backtest",
    "Case",
    "Comparison",
    "Evaluation",
    "InputError",
    "Plan",
    "ReadOptions",
    "Result",
    "backtest",
    "compare",
    "evaluate",
    "export",
    "load_case",
    "load_plan",
    "solve",
    "write_book",
]
