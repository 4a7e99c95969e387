"""Reading and writing files. Nothing outside this package touches one."""

from tfp_core.io.autosave import Autosave
from tfp_core.io.flows import read_flows, read_ranges, write_flows
from tfp_core.io.history_files import read_history, write_history
from tfp_core.io.inputs import template, write_inputs
from tfp_core.io.loading import load_case
from tfp_core.io.plans import read_plan
from tfp_core.io.reading import Ambiguous, Reading, ReadOptions
from tfp_core.io.sample_cases import sample_history, samples
from tfp_core.io.saving import write_study
from tfp_core.io.small_tables import read_table
from tfp_core.io.source import Source, Upload
from tfp_core.io.studies import read_study

__all__ = [
    "Ambiguous",
    "Autosave",
    "ReadOptions",
    "Reading",
    "Source",
    "Upload",
    "load_case",
    "read_flows",
    "read_history",
    "read_plan",
    "read_ranges",
    "read_study",
    "read_table",
    "sample_history",
    "samples",
    "template",
    "write_flows",
    "write_history",
    "write_inputs",
    "write_study",
]
