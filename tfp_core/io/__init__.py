"""Reading and writing the planner's files: tables, cases and their saved work.

A reader reports to a `Log`: it notes, warns, finds a fault, or asks a question that names one field of `ReadOptions`.
`tables/reshaping.py` turns odd layouts into plain rows first, so each table has one reader. Where a file could be read
in several ways, a list of small recognisers is tried in order and the first answer is taken. A new form of file is
usually one more recogniser.

A formation plan comes in through `tables/plan_forms.py`, which knows its layouts, `parsing/contents.py`, which reads
what a train takes, and `tables/claims.py`, which settles each destination's next yard.
"""

from tfp_core.io.formats.source import Upload
from tfp_core.io.log import Ambiguous, Reading, by_table
from tfp_core.io.options import LISTS, ReadOptions
from tfp_core.io.parsing.numerals import hours_in
from tfp_core.io.study.answer_book import AnswerBook
from tfp_core.io.study.layouts import layout_of
from tfp_core.io.study.plan_files import read_plan
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.sample_cases import sample_history, samples
from tfp_core.io.study.template import template
from tfp_core.io.study.write_case import write_inputs
from tfp_core.io.study.write_work import write_study
from tfp_core.io.tables.claims import destinations_in
from tfp_core.io.tables.figures import with_codes
from tfp_core.io.tables.flows import Flows, read_flows, write_flows
from tfp_core.io.tables.history_files import read_history, write_history
from tfp_core.io.tables.pasted import pasted_flows
from tfp_core.io.tables.periods import SPAN_NAMES
from tfp_core.io.tables.ranges import read_ranges
from tfp_core.io.tables.small_tables import DECLARED, read_table

__all__ = [
    "DECLARED",
    "LISTS",
    "SPAN_NAMES",
    "Ambiguous",
    "AnswerBook",
    "Flows",
    "ReadOptions",
    "Reading",
    "Upload",
    "by_table",
    "destinations_in",
    "hours_in",
    "layout_of",
    "pasted_flows",
    "read_flows",
    "read_history",
    "read_plan",
    "read_ranges",
    "read_study",
    "read_table",
    "sample_history",
    "samples",
    "template",
    "with_codes",
    "write_flows",
    "write_history",
    "write_inputs",
    "write_study",
]
