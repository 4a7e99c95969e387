"""china8's flows and history, written in the layouts that planners use."""

import datetime
import io
import itertools

import numpy as np
import xlsxwriter

from tests.cases import china8

CASE = china8()
NAMES, FLOWS = CASE.stations, CASE.flows
PAIRS = [(NAMES[i], NAMES[j], int(FLOWS[i, j])) for i, j in np.argwhere(FLOWS)]
DAYS = [datetime.date(2025, 3, 13 + n) for n in range(4)]


def as_csv(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


def as_xlsx(sheets, hidden=(), merged=(), hidden_sheet=None):
    """`hidden` rows and `merged` ranges count from 0, and are on the first sheet."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd"}) as book:
        for place, (name, rows) in enumerate(sheets.items()):
            sheet = book.add_worksheet(name)
            if name == hidden_sheet:
                sheet.hide()
            for r, row in enumerate(rows):
                sheet.write_row(r, 0, row)
                if row[-1] == "=1/0":
                    sheet.write_formula(r, len(row) - 1, row[-1], value="#DIV/0!")
            for r in () if place else hidden:
                sheet.set_row(r, options={"hidden": True})
            for top, left, bottom, right in () if place else merged:
                sheet.merge_range(top, left, bottom, right, rows[top][left])
    return buffer.getvalue()


def matrix(flows=FLOWS, corner="From \\ To", cell=int):
    return [
        [corner, *NAMES],
        *([name, *(cell(n) if n else "" for n in row)] for name, row in zip(NAMES, flows, strict=True)),
    ]


def random_rows(rng):
    """A file, and the answers that make it read right if it asks."""
    times, per = rng.choice([(1, ""), (1, ""), (365, " per year"), (30, " (per month)"), (7, "/week")])
    title, answers = [], {"amounts_per": {1: "day", 7: "week", 30: "month", 365: "year"}[times]}
    if times > 1 and rng.random() < 0.5:
        title, per = [[rng.choice([f"Totals{per}", "Car flows"])]], ""
    header = list(rng.choice([("origin", "destination"), ("From", "To"), ("发站", "到站")]))
    kind = rng.choice(["plain", "loaded", "volume", "distance"])
    header += {
        "plain": [f"cars{per}"],
        "loaded": [f"Loaded{per}", f"Empties{per}"],
        "volume": ["Volume", f"Wagons{per}"],
        "distance": [f"cars{per}", "km"],
    }[kind]

    def amounts(n):
        n *= times
        return {"plain": [n], "loaded": [n - n // 4, n // 4], "volume": [60 * n, n], "distance": [n, 250]}[kind]

    rows = [[a, b, *amounts(n)] for a, b, n in PAIRS]
    column, right, wrong = rng.choice(
        [(None,) * 3, (None,) * 3, ("year", 2025, 2024), ("kind", "actual", "plan"), ("item", "all", "of which ore")]
    )
    if column:
        header, answers["keep"] = [*header, column], f"{column}={right}"
        rows = [row for a, b, n in PAIRS for row in ([a, b, *amounts(n), right], [a, b, *amounts(n // 2), wrong])]
    if rng.random() < 0.3:
        rows.append([NAMES[-1], NAMES[-1], *amounts(9), *rows[0][2 + len(amounts(9)) :]])
    form = rng.choice(["csv", "beside", "hidden", "merged", "pivot"])
    if form == "pivot":
        rows = [[row[0] * (not r or rows[r - 1][0] != row[0]), *row[1:]] for r, row in enumerate(rows)]
    if form == "beside":
        half = (len(rows) + 1) // 2
        header, rows = (
            [*header, "", *header],
            [[*a, "", *b] for a, b in itertools.zip_longest(rows[:half], rows[half:], fillvalue=[""] * len(header))],
        )
    if form in ("csv", "beside", "pivot"):
        return as_csv([*title, header, *rows], rng.choice(",;\t")), answers
    first = len(title) + 1
    if form == "hidden":
        book = as_xlsx({"Sheet1": [*title, header, rows[0], rows[1], *rows]}, hidden=[first, first + 1])
        return book, answers | {"hidden_rows": "skip"}
    runs = [list(run) for _, run in itertools.groupby(range(len(rows)), lambda r: rows[r][0])]
    return as_xlsx(
        {"Sheet1": [*title, header, *rows]}, merged=[(first + run[0], 0, first + run[-1], 0) for run in runs]
    ), answers


def random_matrix(rng):
    times, title = rng.choice(
        [(1, []), (1, [["Car flows, daily mean of the year"]]), (365, [["Annual car flows"]]), (30, [])]
    )
    turned = rng.random() < 0.5
    corners = (
        ["To \\ From", "Origin → / Destination ↓", "到站\\发站", "Receiving yard"]
        if turned
        else ["From \\ To", "", "Origin ↓ / Destination →", "发站"]
    )
    flows, kind = (
        (FLOWS.T if turned else FLOWS) * times,
        rng.choice(["plain", "slash", "two_rows", "two_sheets", "row_pairs", "subtotals"]),
    )
    answers = {"amounts_per": {1: "day", 30: "month", 365: "year"}[times], "slash": "add", "origins_in_columns": turned}
    flows = flows + np.diag([rng.randint(1, 30) for _ in NAMES]) * (rng.random() < 0.3)
    corner, empty = rng.choice(corners), flows // 4
    rows = matrix(flows, corner, (lambda n: f"{n - n // 4:.0f}/{n // 4:.0f}") if kind == "slash" else int)
    if kind == "two_sheets":
        return as_xlsx(
            {"loaded": title + matrix(flows - empty, corner), "empty": title + matrix(empty, corner)}
        ), answers
    if kind == "two_rows":
        both = np.stack([flows - empty, empty], axis=2).reshape(len(NAMES), -1).astype(int).tolist()
        rows = [
            [corner, *(cell for name in NAMES for cell in (name, ""))],
            ["", *["loaded", "empty"] * len(NAMES)],
            *([name, *row] for name, row in zip(NAMES, both, strict=True)),
        ]
    if kind == "row_pairs":
        repeat, rows = rng.random() < 0.5, [[corner, "", *NAMES]]
        for name, loaded, empties in zip(NAMES, (flows - empty).tolist(), empty.tolist(), strict=True):
            rows += [[name, "loaded", *map(int, loaded)], [name * repeat, "empty", *map(int, empties)]]
    if kind == "subtotals":
        sums = [
            [label, *map(int, part.sum(axis=0))]
            for label, part in (
                (rng.choice(["Subtotal", "West"]), flows[:3]),
                ("East total", flows[3:]),
                ("Total", flows),
            )
        ]
        rows = [*rows[:4], sums[0], *rows[4:], *sums[1:]]
    return (as_xlsx({"Sheet1": title + rows}) if rng.random() < 0.5 else as_csv(title + rows, ";")), answers


def random_history(rng):
    """Day n has n cars more than china8 in every flow."""
    long = [[[day, a, b, cars + n] for a, b, cars in PAIRS] for n, day in enumerate(DAYS)]
    header, kind = (
        ["date", "origin", "destination", "cars"],
        rng.choice(["across", "halves", "matrices", "lists", "loaded"]),
    )
    if kind == "across":
        rows = [["From", "To", *DAYS, "Total"], *([a, b, *range(cars, cars + 4), 4 * cars + 6] for a, b, cars in PAIRS)]
        return (as_xlsx({"Sheet1": rows}) if rng.random() < 0.5 else as_csv(rows)), {}
    if kind == "halves":
        names = rng.choice([("flow history", "flow history (2)"), ("Early", "Late")])
        return as_xlsx({name: [header, *long[n], *long[n + 1]] for name, n in zip(names, (0, 2), strict=True)}), {}
    if kind == "loaded":
        return as_csv(
            [
                [*header, ""],
                ["", "", "", "loaded", "empty"],
                *([*row[:3], row[3] - 5, 5] for day in long for row in day),
            ]
        ), {}
    style = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"])
    sheets = [
        matrix(FLOWS + n * (FLOWS > 0)) if kind == "matrices" else [header[1:], *(row[1:] for row in long[n])]
        for n in range(4)
    ]
    return as_xlsx({day.strftime(style): rows for day, rows in zip(DAYS, sheets, strict=True)}), {}
