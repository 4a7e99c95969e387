"""What a chapter is made of. All its text is already in the reader's language."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from tfp_core.report.headings import Heading, headings_of
from tfp_core.report.pictures import Picture
from tfp_core.words import Phrase, number, say

# The rows of a list of troubles that a reader can use on paper. The workbook has the rest.
MOST_ROWS = 15
_BRIEFER = {"cars": Heading(Phrase("Cars a day"), decimals=1), "trains": Heading(Phrase("Trains a day"), decimals=2)}


class Text(NamedTuple):
    text: str


class Points(NamedTuple):
    points: list[str]
    title: str = ""
    numbered: bool = False


class Drawing(NamedTuple):
    title: str
    picture: Picture


class Table(NamedTuple):
    """`numeric` says of each column whether it is set to the right. The title and remark are repeated on each page.

    A table with `stations` gets a number, by which the index refers to it. `look` is its class.
    """

    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    left_out: int = 0
    title: str = ""
    remark: str = ""
    look: str = ""
    stations: Sequence[str] = ()
    number: str = ""


Part = Text | Points | Drawing | Table


class Chapter(NamedTuple):
    title: str
    parts: list[Part]


def table(frame: pd.DataFrame, most: int | None = None, **about: Any) -> Table:
    """The first rows of a table of results. `about` are further fields of `Table`."""
    headings = [_BRIEFER.get(key, heading) for key, heading in headings_of(frame).items()]
    rows = [list(map(_cell, headings, row)) for row in frame.to_numpy()[:most]]
    numeric = [heading.decimals is not None for heading in headings]
    return Table([heading.text for heading in headings], numeric, rows, len(frame) - len(rows), **about)


def _cell(heading: Heading, cell: Any) -> str:
    """A figure that is not nothing is never rounded to look so."""
    if heading.decimals and 0 < cell < (step := 10.0**-heading.decimals) / 2:
        return say("<{least}", least=number(step, f".{heading.decimals}f"))
    return heading.show(cell)


def chapter(title: str, parts: Iterable[Part]) -> Chapter:
    """It has only the parts that hold something."""

    def content(part: Part) -> object:
        return part.rows if isinstance(part, Table) else part[0]

    return Chapter(title, list(filter(content, parts)))
