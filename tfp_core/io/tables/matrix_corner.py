"""Whether a matrix has its origins in rows or in columns, from the words around its corner."""

import re
from collections.abc import Sequence

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid
from tfp_core.io.log import Log
from tfp_core.io.units import span_in, words
from tfp_core.model.names import tidy
from tfp_core.model.schema import DESTINATION, ORIGIN
from tfp_core.words import Message, listed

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


def origins_in_columns(grid: Grid, top: int, side: int, second_corner: str, around: Sequence[str], log: Log) -> bool:
    """`A \\ B` names the rows first, an arrow points along what it names, and of two cells the lower names the rows."""
    corner, above = str(grid.value(top, side)), grid.line(top - 1) if top else [""] * grid.width
    over_columns = [text for text in dict.fromkeys(above[side + 1 :]) if text and len(text) <= _LONGEST_LABEL]
    beside_rows = [text for text in (*grid.line(top)[:side], *grid.line(top + 1)[:side]) if end_named(text)]
    for text in (corner, *above):
        for label, arrow in re.findall(r"([^\\/|\n→↓▶▼]*)([→↓▶▼])", text[:200]):
            pointing = arrow in "↓▼" or "↓" in text or "▼" in text or text.rstrip(" )").endswith(arrow)
            if pointing and (end := end_named(label)):
                return (end == "origin") == (arrow in "→▶")
    for clause in re.split(r"[.,;，；。/\\|]", " | ".join([corner, *around])):
        axes = [across for across, pattern in _AXES.items() if pattern.search(words(clause))]
        if len(axes) == 1 and (end := end_named(clause, len(clause))):
            return (end == "origin") == axes[0]
    if lower := end_named(second_corner):
        return lower == "destination"
    columns = {end for text in over_columns if (end := end_named(text))}
    ends = [end for piece in _PIECES.split(corner) if (end := end_named(piece))]
    ends = ends or [end for piece in re.split(r"[\s_-]+", corner) if (end := end_named(piece))]
    if not ends and len(columns) == 1:
        return columns == {"origin"}
    if not ends and beside_rows:
        return end_named(beside_rows[0]) == "destination"
    if not ends:
        # A comma may have split a title, which often has a date or a station in it.
        labels = [text for text in over_columns if not re.search(r"\d", text) and text not in grid.line(top)]
        _warn_of_unknown_words(grid, top, [corner, second_corner, *labels, above[side] * bool(labels)], log)
        return False
    if ends == ["destination"] and "origin" in map(end_named, above):
        return True
    if ends[:2] == ["destination", "origin"] and re.search(r"[\\＼]", corner):
        return True
    if ends[:2] == ["destination", "origin"] and "\n" in corner.strip():
        return False  # A cell ruled diagonally: the upper word belongs to the columns.
    ruled = len(ends) > 1 and "\n" in corner.strip() and not re.search(r"[\\/]", corner)
    if ends[0] == "destination" or ruled or (ends == ["origin"] and columns == {"origin"}):
        template = "The corner '{corner}' leaves open whether origins are in rows or in columns. Say which."
        question = Message("corner_unclear", template, corner=tidy(corner))
        choices = {
            "false": Message("origins_in_rows", "Each row is an origin"),
            "true": Message("origins_in_columns", "Each column is an origin"),
        }
        log.ask(question, "origins_in_columns", choices, grid.rows[top], grid.letter(side))
    return False


def _warn_of_unknown_words(grid: Grid, top: int, texts: list[str], log: Log) -> None:
    if unknown := [tidy(text)[:60] for text in texts if _NEUTRAL.sub("", words(text)) and not span_in(text)]:
        template = "{words} by the corner was not understood, so each row was taken as an origin. Check that."
        log.warn(
            Message("corner_not_understood", template, words=listed(map(repr, dict.fromkeys(unknown)))), grid.rows[top]
        )
