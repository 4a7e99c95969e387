"""The blank workbook that a planner fills in."""

import io
from typing import Any

import pandas as pd

from tfp_core.io.formats.write_excel import new_workbook, write_sheet
from tfp_core.io.study.write_case import frame_of
from tfp_core.io.tables.history_files import HISTORY_SHEET
from tfp_core.io.tables.small_tables import FORMAT_VERSION, NAME
from tfp_core.io.vocabulary import VERSION_SETTING
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.model.table_titles import TABLE_TITLES
from tfp_core.words import ENGLISH, Phrase, current_language, said, say

NOTES = Phrase("Notes")
_TEMPLATE = {
    "stations": (schema.STATIONS, Phrase("One row for each station.")),
    "sections": (schema.SECTIONS, Phrase("One row for each stretch of line between two neighbouring stations.")),
    "flows": (schema.FLOWS, Phrase("One row for each flow. Or paste a matrix over the sheet, with origins in rows.")),
    HISTORY_SHEET: (schema.HISTORY, Phrase("Optional. One row for each flow on each day or month.")),
    "ranges": (schema.RANGES, Phrase("Optional. For flows that move more or less than the fluctuation setting says.")),
    "rules": (schema.RULES, Phrase("Optional. Blocks that must run, or must not.")),
    "baseline": (schema.ROUTING, Phrase("Optional. Today's plan.")),
}
_WHOLE_RAILWAY = {
    "flows": (schema.SHIPMENTS, Phrase("One row for each flow and commodity, in cars or tonnes. Or give a history.")),
    HISTORY_SHEET: ((schema.DATE, *schema.SHIPMENTS), Phrase("Optional. The same, as totals of each day or month.")),
    "aliases": (schema.ALIASES, Phrase("Optional. Other names that the flows use for the stations.")),
    "commodities": (schema.COMMODITIES, Phrase("Optional. Loads, unit trains and empty returns.")),
    "routes": (schema.ROUTES, Phrase("Optional. The route that a block or a unit train must take.")),
    "overrules": (schema.OVERRULES, Phrase("Optional. Your own level for a flow, in place of the history's.")),
}


def template(whole_railway: bool = False) -> bytes:
    """A blank workbook that loads as a case once its stations, sections, flows and train size are filled in.

    In English its sheets, headers and settings are named as in a saved case, and in another language as on the screen.
    """
    settings = _named("settings", TABLE_TITLES["settings"])
    notes = [(settings, "", "", "", say("Enter train_size. The other settings have defaults."))]
    with new_workbook(buffer := io.BytesIO()) as workbook:
        for name, (declared, about) in (_TEMPLATE | _WHOLE_RAILWAY if whole_railway else _TEMPLATE).items():
            columns = [column for column in declared if whole_railway or not column.detail]
            sheet = _write_blank(workbook, name, columns)
            notes.append((sheet, "", "", "", said(about)))
            for c in columns:
                needed = "" if c.may_be_blank or c.may_be_absent else say("yes")
                notes.append((sheet, _named(c.released or c.label, c.label), said(c.unit), needed, said(c.help)))
            if name == "flows":
                write_sheet(workbook, settings, _settings(whole_railway))
        titles = say("Sheet"), say("Column"), say("Unit"), say("Needed"), say("Meaning")
        write_sheet(workbook, _named("notes", NOTES), frame_of(titles, notes))
    return buffer.getvalue()


def _named(saved: str, shown: str) -> str:
    return saved if current_language() is ENGLISH else said(shown)


def _settings(whole_railway: bool) -> pd.DataFrame:
    rows = []
    for c in (c for c in (NAME, *schema.SETTINGS, VERSION_SETTING) if whole_railway or not c.detail):
        default = said(c.shown_choices[c.default]) if c.default in c.choices else c.default
        value = FORMAT_VERSION if c is VERSION_SETTING else default
        rows.append((_named(c.name, c.label), value, said(c.unit), said(c.help)))
    return frame_of((say("Setting"), say("Value"), say("Unit"), say("Note")), rows)


def _write_blank(workbook: Any, name: str, columns: list[Column]) -> str:
    """Headers with their help as comments. Names are formatted as text, or a spreadsheet would turn 007 into 7."""
    # With "a day" in a history's header, a month's total would not be divided.
    bare = (schema.CARS, schema.TONNES) if name == HISTORY_SHEET else ()
    frame = frame_of([said(c.label) if c in bare else _named(c.heading, c.title) for c in columns], ())
    title = _named(name, TABLE_TITLES.get(name, TABLE_TITLES["history"]))
    sheet, as_text = write_sheet(workbook, title, frame), workbook.add_format({"num_format": "@"})
    for c, column in enumerate(columns):
        sheet.write_comment(0, c, said(column.help))
        if column.kind == "text" and column is not schema.DATE and name != "flows":
            sheet.set_column(c, c, 18, as_text)
    return title
