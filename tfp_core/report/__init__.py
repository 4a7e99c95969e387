"""Results as planners read them: sentences, tables and JSON. `pictures` is loaded only when it is asked for.

A function that returns plain text gives it in the current language. A constant is a phrase, and has to be `said`.
"""

from tfp_core.report import (
    backtests,
    changed_inputs,
    delays,
    detours,
    formation,
    frequency,
    plan_tables,
    railway_tables,
    rates,
    sentences,
    shortfalls,
    summaries,
    trends,
    two_plans,
)
from tfp_core.report.headings import HEADINGS, headings_of, keyed
from tfp_core.report.plan_book import plan_book_bytes
from tfp_core.report.rates import percent
from tfp_core.report.sentences import MODEL_MEANINGS, MODEL_NAMES
from tfp_core.report.tracing import trace
from tfp_core.report.verdict import Verdict, verdict_on
from tfp_core.report.workbook import workbook_bytes

__all__ = [
    "HEADINGS",
    "MODEL_MEANINGS",
    "MODEL_NAMES",
    "Verdict",
    "backtests",
    "changed_inputs",
    "delays",
    "detours",
    "formation",
    "frequency",
    "headings_of",
    "keyed",
    "percent",
    "pictures",
    "plan_book_bytes",
    "plan_tables",
    "railway_tables",
    "rates",
    "sentences",
    "shortfalls",
    "summaries",
    "trace",
    "trends",
    "two_plans",
    "verdict_on",
    "workbook_bytes",
]
