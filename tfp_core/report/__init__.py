"""Results as planners read them: sentences, tables and JSON."""

from tfp_core.report import plan_tables, sentences, summaries
from tfp_core.report.plan_tables import decimals, flows_text
from tfp_core.report.sentences import MODEL_MEANINGS, MODEL_NAMES, percent
from tfp_core.report.summaries import TRUST
from tfp_core.report.workbook import workbook_bytes

__all__ = [
    "MODEL_MEANINGS",
    "MODEL_NAMES",
    "TRUST",
    "decimals",
    "flows_text",
    "percent",
    "plan_tables",
    "sentences",
    "summaries",
    "workbook_bytes",
]
