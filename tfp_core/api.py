"""Loading for the API and the command line. How a file was read, and what to check in it, goes to the log."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from tfp_core.analysis.blocks import route_blocks
from tfp_core.io.formats.source import Source, Upload, legible
from tfp_core.io.log import Ambiguous, Reading, by_table
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.study.plan_files import read_plan
from tfp_core.io.study.read_case import read_study
from tfp_core.io.study.sample_cases import samples
from tfp_core.io.tables.flows import read_flows
from tfp_core.io.tables.history_files import read_history
from tfp_core.io.tables.ranges import read_ranges
from tfp_core.model.case import Case
from tfp_core.model.plan import Plan
from tfp_core.model.study import Study
from tfp_core.model.unchecked import Tables, tables_of
from tfp_core.model.validation import build_case

T = TypeVar("T")
log = logging.getLogger("tfp_core")


def _logged(reading: Reading[T], notes_level: int = logging.INFO) -> T:
    for line in by_table(reading.notes):
        log.log(notes_level, line)
    for warning in reading.warnings:
        log.warning(warning)
    return reading.value


def load_case(
    source: Source,
    *,
    flows: Source | None = None,
    history: Source | None = None,
    ranges: Source | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Case:
    """Read a case from a folder, a workbook or a sample's name, and replace any of its demand tables.

    `options` describe the replacing files. They apply to the case itself if there are none, or if it needs them.
    """
    needs_flows = not (flows or history)
    is_sample = isinstance(source, str) and source in samples() and not Path(source).exists()
    level = logging.DEBUG if is_sample else logging.INFO
    unasked = _read_unasked(source, options, needs_flows) if flows or history or ranges else None
    study = _logged(unasked or read_study(source, options, needs_flows), level)
    case = study.case or build_case(study.draft or Tables())
    given = {"flows": flows, "history": history, "ranges": ranges}
    if not any(given.values()):
        return case
    directory = case.railway.directory
    files = {
        table: file.name if isinstance(file, Upload) else legible(Path(file).name)
        for table, file in given.items()
        if file
    }
    tables, demand = (
        replace(tables_of(case), files=files),
        "history" if history else "flows" if flows else case.settings.demand,
    )
    if flows:
        tables = tables.with_flows(_logged(read_flows(flows, directory, options)))
    if ranges:
        tables = replace(tables, ranges=_logged(read_ranges(ranges, directory, options)))
    if history:
        tables = replace(tables, history=_logged(read_history(history, directory, options)))
    return build_case(tables).with_settings(demand=demand)


def _read_unasked(source: Source, options: ReadOptions, needs_flows: bool) -> Reading[Study] | None:
    """The case as it reads with no options, unless it needs them. Its own hidden rows are not the other file's."""
    try:
        reading = read_study(source, NO_OPTIONS, needs_flows)
    except Ambiguous:
        return None
    doubted = {doubt.option for doubt in reading.doubts} - {"hidden_rows"}
    return None if any(getattr(options, option) for option in doubted) else reading


def load_plan(source: Source, case: Case, *, options: ReadOptions = NO_OPTIONS) -> Plan:
    """Read a plan for a case. A bare list of blocks is routed at least cost."""
    found = _logged(read_plan(source, case.stations, options, network=case.network, detours=case.allows_detours))
    return found if isinstance(found, Plan) else route_blocks(case, found)
