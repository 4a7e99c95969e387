"""china8's flows and history with totals, shorthand and lettering that are easily misread."""

import datetime
import io
import itertools
import zipfile

import numpy as np
import xlsxwriter
import xlwt

from tests.io.layouts import FLOWS, PAIRS, as_xlsx, matrix

LISTED = [["origin", "destination", "cars"], *map(list, PAIRS)]
HEADER, *ROWS = LISTED
BY_ORIGIN = {origin: list(rows) for origin, rows in itertools.groupby(ROWS, lambda row: row[0])}
SENT = {origin: sum(row[2] for row in rows) for origin, rows in BY_ORIGIN.items()}
ALL = int(FLOWS.sum())


def grouped(before=lambda origin: [], row=lambda n, row: row, after=lambda origin: []):
    """The list, with rows before and after those of each origin."""
    groups = ([*before(o), *itertools.starmap(row, enumerate(rows)), *after(o)] for o, rows in BY_ORIGIN.items())
    return [HEADER, *itertools.chain(*groups)]


def with_margins(word):
    rows = [[*row, int(total)] for row, total in zip(matrix()[1:], FLOWS.sum(axis=1), strict=True)]
    return [[*matrix()[0], word], *rows, [word, *FLOWS.sum(axis=0).astype(int), ALL]]


def tagged(row, cell):
    return "".join(f"<{row}>{''.join(cell.format(text) for text in line)}</{row}>\n" for line in LISTED)


def with_backslashes(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy, zipfile.ZipFile(io.BytesIO(data)) as book:
        for name in book.namelist():
            (member := zipfile.ZipInfo()).filename = name.replace("/", "\\")
            copy.writestr(member, book.read(name))
    return buffer.getvalue()


def ruled(line, bar):
    return "\n".join(
        [
            line,
            *(bar + bar.join(f"{c!s:11}" for c in row) + bar + f"\n{line}" * (row is HEADER) for row in LISTED),
            line,
        ]
    ).encode()


QUIET = {
    "a grand total in German": [*LISTED, ["Summe", "", ALL]],
    "a grand total first": [HEADER, ["Yhteensä", "Yhteensä", ALL], *ROWS],
    "a total with no name": [*LISTED, ["", "", ALL]],
    "subtotals and their total": [*grouped(after=lambda o: [[f"{o} Ergebnis", "", SENT[o]]]), ["Gesamt", "", ALL]],
    "a total for a destination": grouped(before=lambda o: [[o, "Razem", SENT[o]]]),
    "totals of origins at the end": [*LISTED, *([o, "Toplam", cars] for o, cars in SENT.items())],
    "a matrix's margins": with_margins("Summe"),
    "a column that sums two": [["from", "to", "loaded", "empty", "Summe"], *([a, b, n - 9, 9, n] for a, b, n in PAIRS)],
    "numbered columns": [["No.", *HEADER], [1, 2, 3, 4], *([n, *row] for n, row in enumerate(ROWS, 1))],
    "a matrix's numbered columns": [matrix()[0], list(range(1, 10)), *matrix()[1:]],
    "lettered columns": [HEADER, ["А", "Б", 1], *ROWS],
    "ditto marks": grouped(row=lambda n, row: ["-//-" if n else row[0], *row[1:]]),
    "Chinese ditto marks": grouped(row=lambda n, row: ["同上" if n else row[0], *row[1:]]),
    "origins as headings": grouped(lambda o: [[o, "", ""]], lambda n, row: ["", *row[1:]]),
    "headings with totals": grouped(lambda o: [[o, "", SENT[o]]], lambda n, row: ["", *row[1:]]),
    "pairs in one column": [["Flows"], ["Relation", "Cars"], *([f"{a} – {b}", n] for a, b, n in PAIRS), ["Summe", ALL]],
    "pairs after their cars and units": [["Cars", "Relation"], ["a day", ""], *([n, f"{a}/{b}"] for a, b, n in PAIRS)],
    "a CSV in one column": as_xlsx({"Sheet1": [[";".join(map(str, row))] for row in LISTED]}),
    "backslashes in a workbook": with_backslashes(as_xlsx({"Sheet1": LISTED})),
    "HTML": f"<html><head><title>x</title></head><h1>Flows</h1><table>{tagged('tr', '<td><b>{}</b>&nbsp;')}".encode(),
    "Excel's XML": (
        '<?xml version="1.0"?><Workbook><Worksheet ss:Name="a"><Table>'
        f"{tagged('Row', '<Cell><Data>{}</Data></Cell>')}</Table></Worksheet></Workbook>"
    ).encode(),
    "a ruled report": ruled("+-----------+-----------+", "|"),
    "a report in box drawing": ruled("├───────────┼───────────┤", "│"),
}


def by_goods(whole):
    parts = ([[whole, n], ["Coal", n // 3], ["Other", n - n // 3]] for _, _, n in PAIRS)
    return [
        ["from", "to", "goods", "cars"],
        *([a, b, *part] for (a, b, _), own in zip(PAIRS, parts, strict=True) for part in own),
    ]


def styled_xlsx(**book_options):
    """Row 2 has a footnote on one sheet, is struck through on the next, and has a formula on the last."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), book_options) as book:
        sheets = [book.add_worksheet(name) for name in ("footnote", "struck", "formula")]
        for sheet in sheets:
            sheet.write_row(0, 0, HEADER)
        sheets[0].write_row(1, 0, ["AK", "XA"])
        sheets[0].write_rich_string(1, 2, "56", book.add_format({"font_script": 1}), "1")
        sheets[1].write_row(1, 0, ["AK", "XA", 56], book.add_format({"font_strikeout": True}))
        sheets[2].write_row(1, 0, ["AK", "XA", "=50+6"])
    return buffer.getvalue()


def styled_xls():
    book = xlwt.Workbook()
    for name in ("footnote", "struck"):
        sheet = book.add_sheet(name)
        for r, c in np.ndindex(2, 3):
            if (name, r, c) == ("footnote", 1, 2):
                sheet.write_rich_text(r, c, ["56", ("1", xlwt.easyfont("escapement superscript"))])
            else:
                look = xlwt.easyxf("font: struck_out on" * ((name, r) == ("struck", 1)))
                sheet.write(r, c, [HEADER, ["AK", "XA", 56]][r][c], look)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def days(count, first=datetime.date(2025, 3, 1)):
    return [first + datetime.timedelta(n) for n in range(count)]


MONTHS = {1: 31, 2: 28, 3: 31}


HISTORIES = [
    [["Year", "Month", *HEADER], *([2025, m, a, b, n * d] for m, d in MONTHS.items() for a, b, n in PAIRS)],
    [["年", "月", "日", *HEADER], *([2025, 3, day, *row] for day in (1, 2, 3) for row in ROWS)],
    *(
        [
            ["month", *HEADER],
            *([text, a, b, n * d] for text, d in zip(texts, MONTHS.values(), strict=True) for a, b, n in PAIRS),
        ]
        for texts in (
            ["2025M01", "2025M02", "2025M03"],
            ["janv. 2025", "févr. 2025", "März 2025"],
            ["I.2025", "II.2025", "III.2025"],
        )
    ),
    [["Relation", *days(3)], *([f"{a}-{b}", n, n, n] for a, b, n in PAIRS)],
    [["Relation", *days(3), "Summe"], *([f"{a}→{b}", n, n, n, 3 * n] for a, b, n in PAIRS)],
    [
        ["date", *(f"{a}-{b}" for a, b, _ in PAIRS)],
        *([day, *(n for *_, n in PAIRS)] for day in days(3)),
        ["Summe", *(3 * n for *_, n in PAIRS)],
    ],
    [
        ["date", *HEADER],
        *(row for day in days(3) for row in (*([day, *row] for row in ROWS), [day, "Summe", "", ALL])),
    ],
]
