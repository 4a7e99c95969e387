"""Results as planners read them: sentences, tables and JSON."""

from tfp_core.report import detours, plan_tables, railway_tables, sentences, summaries
from tfp_core.report.headings import HEADINGS, headings_of, keyed
from tfp_core.report.plan_tables import flows_text
from tfp_core.report.sentences import MODEL_MEANINGS, MODEL_NAMES, percent
from tfp_core.report.tracing import trace
from tfp_core.report.workbook import workbook_bytes

__all__ = [
    "HEADINGS",
    "MODEL_MEANINGS",
    "MODEL_NAMES",
    "detours",
    "flows_text",
    "headings_of",
    "keyed",
    "percent",
    "plan_tables",
    "railway_tables",
    "sentences",
    "summaries",
    "trace",
    "workbook_bytes",
]
