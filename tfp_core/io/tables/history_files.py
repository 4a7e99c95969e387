"""A history as a file of its own, and as the sheets of a workbook."""

from collections.abc import Sequence
from functools import partial
from itertools import count, takewhile
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.io.formats.grid import Grid
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, fetch
from tfp_core.io.log import Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.dates import date_of_sheet
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.tables.finding import Part, Search, choose_sheets, is_our_own, open_table, sheet_log
from tfp_core.io.tables.flows import csv_of
from tfp_core.io.tables.history_building import history_in, looks_monthly
from tfp_core.io.tables.history_rows import has_dates
from tfp_core.io.tables.long_form import long_header
from tfp_core.io.tables.pairs import holds_pairs
from tfp_core.model import schema
from tfp_core.model.directory import Directory
from tfp_core.model.history import History
from tfp_core.words import Message

# Excel reserves the plain name History for itself.
HISTORY_SHEET = "flow history"


def read_history(
    source: Source, stations: Directory | Sequence[str] | None, options: ReadOptions = NO_OPTIONS
) -> Reading[History]:
    """Cars a day by date and pair. Rows for other stations are reported, unless `stations` is None."""
    labels = None if stations is None else Labels(stations)
    upload = fetch(source)
    if is_workbook(upload.data):
        book = Workbook(upload.data, log := Log(upload.name, "history"))
        own = history_parts(book, upload.name) if is_our_own(book) and not options.sheet else []
        parts = own or choose_sheets(Search(book, log, options, partial(_fits_a_sheet, book, labels, options)))
    else:
        parts = open_table(upload, "history", options, labels.directory.words if labels else (), bool)
    history, log = history_in(parts, labels, options), parts[0].log
    if history is None:
        log.stop(Message("no_history_rows", "There are no rows below the header. Add the history."))
    return log.finish(history)


def _fits_a_sheet(book: Workbook, labels: Labels | None, options: ReadOptions, grid: Grid) -> bool:
    """With dates of its own or, where the sheets are named after dates, with one period's flows."""
    if len(long_header(grid, schema.HISTORY, options).places) >= 3 or has_dates(labels, options, grid):
        return True
    dated = any(date_of_sheet(name, grid, 2000) for name in book.sheets)
    return labels is not None and dated and holds_pairs(schema.FLOWS, labels, options, grid)


def numbered_sheets(book: Workbook, first: str | None = None) -> list[str]:
    """The sheets `first`, `first 2` and so on, as far as they run without a gap. By default they are the history's."""
    first = first or (HISTORY_SHEET if HISTORY_SHEET in book.named else "history")
    names = (part_name(first, part) for part in count())
    return [book.named[name] for name in takewhile(book.named.__contains__, names)]


def part_name(first: str, part: int) -> str:
    return f"{first} {part + 1}" if part else first


def history_parts(book: Workbook, file: str, first: str | None = None, start: int = 0) -> list[Part]:
    """The filled ones of the `numbered_sheets`, from that at `start` on."""
    logs = [sheet_log(file, sheet, "history") for sheet in numbered_sheets(book, first)[start:]]
    return [Part(grid, log) for log in logs if (grid := book.grid(log.sheet, log)).height]


def history_rows(history: History) -> pd.DataFrame:
    """The history in long form, with headers that say what a date stands for."""
    monthly = history.period == "month"
    cars = history.cars if history.pairs else np.zeros((len(history.dates), 1))
    written = cars != 0
    # A date with no cars at all gets one row, or it would vanish.
    written[:, 0] |= ~written.any(axis=1)
    day, pair = np.nonzero(written)
    dates = np.datetime_as_string(history.dates, unit="M" if monthly else "D")
    when = "month" if monthly else "day" if len(dates) and looks_monthly(history.dates) else "date"
    origins, destinations = (pd.Categorical(names) for names in zip(*history.pairs or [("", "")], strict=True))
    unit = "_per_day" * monthly
    amounts: dict[str, Any] = {f"cars{unit}": cars[day, pair]}
    if history.goods:
        commodities, in_tonnes = zip(*history.goods, strict=True)
        weighed = np.array(in_tonnes)[pair]
        amounts = {
            "commodity": pd.Categorical(commodities)[pair],
            f"cars{unit}": np.where(weighed, np.nan, cars[day, pair]),
        }
        amounts[f"tonnes{unit}"] = np.where(weighed, cars[day, pair], np.nan)
    keys = {when: pd.Categorical(dates)[day], "origin": origins[pair], "destination": destinations[pair]}
    return pd.DataFrame(keys | amounts)


def write_history(history: History) -> bytes:
    """The history as CSV rows."""
    return csv_of(history_rows(history))
