"""The blank workbook that a planner fills in."""

import io

from tfp_core.io.formats.write_excel import new_workbook, write_sheet
from tfp_core.io.study.write_case import frame_of, headed_frame, settings_frame
from tfp_core.io.tables.history_files import HISTORY_SHEET
from tfp_core.io.tables.small_tables import NAME
from tfp_core.model import schema

_TEMPLATE = {
    "stations": (schema.STATIONS, "One row for each station."),
    "sections": (schema.SECTIONS, "One row for each stretch of line between two neighbouring stations."),
    "flows": (schema.FLOWS, "One row for each flow. You may paste a matrix over the sheet instead, origins in rows."),
    HISTORY_SHEET: (schema.HISTORY, "Optional. One row for each flow on each day or month."),
    "ranges": (schema.RANGES, "Optional. For flows that move more or less than the fluctuation setting says."),
    "rules": (schema.RULES, "Optional. Blocks that must run, or must not."),
    "baseline": (schema.ROUTING, "Optional. The plan that runs today."),
}


_WHOLE_RAILWAY = {
    "flows": (
        schema.SHIPMENTS,
        "One row for each flow and commodity, in cars or in tonnes. Not needed with a history.",
    ),
    HISTORY_SHEET: ((schema.DATE, *schema.SHIPMENTS), "Optional. The same for each day or month, as its totals."),
    "aliases": (schema.ALIASES, "Optional. Other names that the flows use for the stations."),
    "commodities": (schema.COMMODITIES, "Optional. Loads, unit trains and empty returns."),
    "routes": (schema.ROUTES, "Optional. The route that a block or a unit train must take."),
}


def template(whole_railway: bool = False) -> bytes:
    """A blank workbook that loads as a case once its stations, sections, flows and train size are filled in."""
    sheets = {
        name: ([column for column in declared if whole_railway or not column.detail], about)
        for name, (declared, about) in (_TEMPLATE | _WHOLE_RAILWAY if whole_railway else _TEMPLATE).items()
    }
    notes = [("settings", "", "", "", "Enter train_size. The other settings have defaults.")]
    for name, (declared, about) in sheets.items():
        notes.append((name, "", "", "", about))
        notes += [(name, c.label, c.unit, "" if c.may_be_blank or c.may_be_absent else "yes", c.help) for c in declared]
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        as_text = workbook.add_format({"num_format": "@"})
        for name, (declared, _) in sheets.items():
            frame = headed_frame(declared)
            if name == HISTORY_SHEET:
                # With "a day" in the header, a month's total would not be divided.
                frame = frame.rename(columns={c.heading: c.label for c in (schema.CARS, schema.TONNES)})
            sheet = write_sheet(workbook, name, frame)
            for c, column in enumerate(declared):
                sheet.write_comment(0, c, column.help)
                if column.kind == "text" and column is not schema.DATE and name != "flows":
                    sheet.set_column(c, c, 18, as_text)
            if name == "flows":
                defaults = {column.name: column.default for column in (NAME, *schema.SETTINGS)}
                write_sheet(workbook, "settings", settings_frame(defaults, whole_railway))
        write_sheet(workbook, "notes", frame_of(("Sheet", "Column", "Unit", "Needed", "Meaning"), notes))
    return buffer.getvalue()
