"""The blank workbook that a planner fills in."""

import io
from typing import Any

from tfp_core.io.formats.write_excel import new_workbook, write_sheet
from tfp_core.io.study.write_case import frame_of, headed_frame, settings_frame
from tfp_core.io.tables.history_files import HISTORY_SHEET
from tfp_core.io.tables.small_tables import NAME
from tfp_core.model import schema
from tfp_core.model.column import Column
from tfp_core.words import Phrase, said, say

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

    Its help is in the current language, and its headers and sheet names are those of a saved case.
    """
    notes = [("settings", "", "", "", say("Enter train_size. The other settings have defaults."))]
    with new_workbook(buffer := io.BytesIO()) as workbook:
        for name, (declared, about) in (_TEMPLATE | _WHOLE_RAILWAY if whole_railway else _TEMPLATE).items():
            columns = [column for column in declared if whole_railway or not column.detail]
            _write_blank(workbook, name, columns)
            notes.append((name, "", "", "", said(about)))
            for c in columns:
                needed = "" if c.may_be_blank or c.may_be_absent else say("yes")
                notes.append((name, c.released or c.label, said(c.unit), needed, said(c.help)))
            if name == "flows":
                defaults = {column.name: column.default for column in (NAME, *schema.SETTINGS)}
                write_sheet(workbook, "settings", settings_frame(defaults, whole_railway))
        titles = say("Sheet"), say("Column"), say("Unit"), say("Needed"), say("Meaning")
        write_sheet(workbook, "notes", frame_of(titles, notes))
    return buffer.getvalue()


def _write_blank(workbook: Any, name: str, columns: list[Column]) -> None:
    """Headers with their help as comments. Names are formatted as text, or a spreadsheet would turn 007 into 7."""
    frame = headed_frame(columns)
    if name == HISTORY_SHEET:
        # With "a day" in the header, a month's total would not be divided.
        frame = frame.rename(columns={c.heading: c.label for c in (schema.CARS, schema.TONNES)})
    sheet, as_text = write_sheet(workbook, name, frame), workbook.add_format({"num_format": "@"})
    for c, column in enumerate(columns):
        sheet.write_comment(0, c, said(column.help))
        if column.kind == "text" and column is not schema.DATE and name != "flows":
            sheet.set_column(c, c, 18, as_text)
