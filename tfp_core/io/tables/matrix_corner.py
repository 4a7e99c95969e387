"""Whether a matrix has its origins in rows or in columns, from the words around its corner."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.recognisers import recognised
from tfp_core.io.units import span_in, words
from tfp_core.model.names import tidy
from tfp_core.model.schema import DESTINATION, ORIGIN
from tfp_core.words import Message, Phrase, listed

# A longer text is a title, and no label of the rows or the columns.
_LONGEST_LABEL = 40
_NEUTRAL = re.compile(
    r"stations?|yards?|names?|codes?|cars?|wagons?|flows?|ranges?|o[-/ ]?d|no|车站|站名|станци[яи]|вагон\w*|\W|\d"
)
# Whether a title or a note speaks of the columns, or of the rows.
_AXES = {
    True: re.compile(r"\b(columns?|cols?|across|along the top)\b|столб|по горизонтали|列为|横"),
    False: re.compile(r"\b(rows?|down the)\b|строк|по вертикали|行为|纵"),
}
_PIECES = re.compile(r"[\\/|＼／\n→>(（↓]| {2,}")


def end_named(text: str, longest: int = _LONGEST_LABEL) -> str | None:
    """Whether some words mean origin or destination."""
    if known := vocabulary.match(text, (ORIGIN, DESTINATION)):
        return known.column.name
    said = words(text)
    found = [
        end
        for end, pattern in (("origin", vocabulary.ORIGIN_WORDS), ("destination", vocabulary.DESTINATION_WORDS))
        if pattern.search(said)
    ]
    return found[0] if len(found) == 1 and len(said) <= longest else None


class _Corner(NamedTuple):
    """The words by a matrix's corner. `ends` are those that its own `text` names, in order.

    `lower` is the lower half of a split corner, and `titles` are the titles and notes around the table.
    """

    text: str
    ends: list[str]
    lower: str
    row_above: list[str]
    over_columns: list[str]
    beside_rows: list[str]
    titles: Sequence[str]

    @property
    def ends_over_columns(self) -> set[str]:
        return set(_ends_in(self.over_columns))


def origins_in_columns(grid: Grid, top: int, side: int, lower: str, titles: Sequence[str], log: Log) -> bool:
    """Asks if the corner names an end but not its axis. If it names none, origins are in rows."""
    text, above = str(grid.value(top, side)), grid.line(top - 1) if top else [""] * grid.width
    ends = _ends_in(_PIECES.split(text)) or _ends_in(re.split(r"[\s_-]+", text))
    over_columns = [label for label in dict.fromkeys(above[side + 1 :]) if 0 < len(label) <= _LONGEST_LABEL]
    beside_rows = [*grid.line(top)[:side], *grid.line(top + 1)[:side]]
    if (found := recognised(_SIGNS, _Corner(text, ends, lower, above, over_columns, beside_rows, titles))) is not None:
        return found
    if ends:
        template = "The corner '{corner}' leaves open whether origins are in rows or in columns. Say which."
        question = Message("corner_unclear", template, corner=tidy(text))
        choices = {"false": Phrase("Each row is an origin"), "true": Phrase("Each column is an origin")}
        log.ask(question, "origins_in_columns", choices, grid.rows[top], grid.letter(side))
    # A comma may have split a title, which often has a date or a station in it.
    labels = [label for label in over_columns if not re.search(r"\d", label) and label not in grid.line(top)]
    _warn_of_unknown_words([text, lower, *labels, above[side] if labels else ""], grid.rows[top], log)
    return False


def _ends_in(texts: Sequence[str]) -> list[str]:
    return [end for text in texts if (end := end_named(text))]


def _an_arrow(corner: _Corner) -> bool | None:
    """It points along what it names, as in `Origin ↓ / Destination →`. One between two words points at neither."""
    for text in (corner.text, *corner.row_above):
        for label, arrow in re.findall(r"([^\\/|\n→↓▶▼]*)([→↓▶▼])", text[:200]):
            pointing = "↓" in text or "▼" in text or text.rstrip(" )").endswith(arrow)
            if pointing and (end := end_named(label)):
                return (end == "origin") == (arrow in "→▶")
    return None


def _a_sentence(corner: _Corner) -> bool | None:
    """A clause that names one end and one axis, as in `Origins are in columns`."""
    for clause in re.split(r"[.,;，；。/\\|]", " | ".join([corner.text, *corner.titles])):
        axes = [across for across, pattern in _AXES.items() if pattern.search(words(clause))]
        if len(axes) == 1 and (end := end_named(clause, len(clause))):
            return (end == "origin") == axes[0]
    return None


def _a_lower_half(corner: _Corner) -> bool | None:
    """Of a corner split over two cells, the lower names the rows."""
    return end == "destination" if (end := end_named(corner.lower)) else None


def _a_label_along_an_axis(corner: _Corner) -> bool | None:
    """Where the corner names no end, a label over the columns may, or else one beside the rows."""
    if corner.ends:
        return None
    if len(corner.ends_over_columns) == 1:
        return corner.ends_over_columns == {"origin"}
    return beside[0] == "destination" if (beside := _ends_in(corner.beside_rows)) else None


def _origins_above(corner: _Corner) -> bool | None:
    """The corner names only the destinations, and the row above it the origins."""
    return True if corner.ends == ["destination"] and "origin" in _ends_in(corner.row_above) else None


def _destination_first(corner: _Corner) -> bool | None:
    """`To \\ From` names the rows first. In a cell ruled diagonally, the upper word belongs to the columns."""
    if corner.ends[:2] != ["destination", "origin"]:
        return None
    if re.search(r"[\\＼]", corner.text):
        return True
    return False if "\n" in corner.text.strip() else None


def _origin_first(corner: _Corner) -> bool | None:
    """The usual corner, unless it may be ruled diagonally or a label puts the origins over the columns as well."""
    ruled = len(corner.ends) > 1 and "\n" in corner.text.strip() and not re.search(r"[\\/]", corner.text)
    contradicted = corner.ends == ["origin"] and corner.ends_over_columns == {"origin"}
    return False if corner.ends[:1] == ["origin"] and not (ruled or contradicted) else None


_SIGNS = (
    _an_arrow,
    _a_sentence,
    _a_lower_half,
    _a_label_along_an_axis,
    _origins_above,
    _destination_first,
    _origin_first,
)


def _warn_of_unknown_words(texts: list[str], row: int, log: Log) -> None:
    if unknown := {tidy(text)[:60]: None for text in texts if _NEUTRAL.sub("", words(text)) and not span_in(text)}:
        one = "{words} by the corner was not understood, so each row was taken as an origin. Check that."
        many = "{words} by the corner were not understood, so each row was taken as an origin. Check that."
        log.warn(Message("corner_not_understood", one, many, count=len(unknown), words=listed(map(repr, unknown))), row)
