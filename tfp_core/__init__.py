"""Train formation planning.

    import tfp_core as tfp

    case = tfp.load_case("china8").with_settings(fluctuation=0.2)
    result = tfp.solve(case, "omdd")
    print(result.cost, result.satisfying_rate)
    tfp.export(result, "plan.xlsx")

The names below are the public API; docs/api.md describes them. Everything else may change.
"""

from tfp_core.analysis.comparison import Comparison, compare
from tfp_core.case import Case
from tfp_core.errors import InputError
from tfp_core.evaluation import Evaluation, evaluate
from tfp_core.io.export import export
from tfp_core.io.loading import load_case, load_plan
from tfp_core.io.reading import ReadOptions
from tfp_core.plan import Plan
from tfp_core.result import Result
from tfp_core.solve.engine import solve

__all__ = [
    "Case",
    "Comparison",
    "Evaluation",
    "InputError",
    "Plan",
    "ReadOptions",
    "Result",
    "compare",
    "evaluate",
    "export",
    "load_case",
    "load_plan",
    "solve",
]
