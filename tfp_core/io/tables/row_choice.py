"""Which rows count, where a column tells apart rows of one pair: years, plan and actual, "of which"."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ALL, MEAN, ReadOptions
from tfp_core.io.parsing.dates import spelled
from tfp_core.io.parsing.headers import Header
from tfp_core.io.parsing.numerals import is_number, whole_number
from tfp_core.io.units import span_in, words
from tfp_core.model import schema
from tfp_core.model.names import fold
from tfp_core.words import Message, listed

# A column with more values than this names shipments, and is no choice between versions.
_MOST_VALUES = 12
_YEARS = range(1990, 2100)


def kept_rows(grid: Grid, header: Header, rows: np.ndarray, options: ReadOptions, log: Log) -> np.ndarray:
    """The rows that the option `keep` leaves."""
    for c, title in enumerate(header.texts):
        if (wanted := options.kept(title)) and not wanted & {ALL, MEAN}:
            texts, places = _texts(grid, rows, c)
            chosen = np.array([fold(text) in wanted for text in texts], dtype=bool)[places]
            if not chosen.any():
                template = "No row has '{value}' in this column. Choose another."
                _ask(Message("nothing_to_keep", template, value=min(wanted)), title, texts, False, log)
            template = "Kept {kept:,} of {count:,} rows, by '{column}'."
            log.note(Message("rows_kept", template, kept=chosen.sum(), count=len(rows), column=title))
            log.offer("keep", (f"{title}={text}" for text in texts[:_MOST_VALUES] if text))
            rows = rows[chosen]
    return rows


def row_weights(
    grid: Grid, header: Header, rows: np.ndarray, keys: Sequence[int], options: ReadOptions, log: Log
) -> tuple[np.ndarray, list[int]]:
    """What each row's amount is multiplied by, and the columns that this accounts for."""
    weights, accounted, plain = np.ones(len(rows)), [], []
    others = [c for c, text in enumerate(header.texts) if text and c not in header.places.values()]
    group = _groups(grid.codes[np.ix_(rows, np.array(keys))]) if others else rows
    pairs = int(group.max(initial=-1)) + 1
    for c in others:
        title, codes = header.texts[c], grid.codes[rows, c]
        texts, places = (
            _texts(grid, rows, c)
            if len(pd.unique(codes)) <= _MOST_VALUES or _is_period(grid, title, rows, c)
            else ([], codes)
        )
        period = not header.has("date") and _is_period(grid, title, rows, c)
        apart = pairs < len(rows) and int(_groups(np.column_stack([group, codes])).max()) + 1 > pairs
        log.offer("keep", (f"{title}={text}" for text in texts if text and 1 < len(texts) <= _MOST_VALUES))
        versions = len(texts) > 1 and any(vocabulary.VERSIONS.search(words(text)) for text in texts)
        parts = np.array([bool(vocabulary.OF_WHICH.search(words(text))) for text in texts], dtype=bool)
        if period or options.kept(title):
            accounted.append(c)
        if MEAN in options.kept(title):
            weights /= len(pd.unique(codes))
            log.note(Message("mean_over", "The mean over '{column}' was taken.", column=title))
        elif options.kept(title):
            continue
        elif apart and parts.any() and not parts.all():
            weights[parts[places]] = 0
            template = "{count:,} rows such as '{text}' are parts of other rows, and were left out."
            log.warn(
                Message("parts_left_out", template, count=parts[places].sum(), text=texts[parts.argmax()]), column=title
            )
        elif apart and (period or versions):
            template = (
                "The rows are for {count:,} different values here, such as '{first}' and '{second}', and their sum "
                "may be no day's flow. Say which to keep{history}."
            )
            history = Message("or_history", ", or load them as history") if period else ""
            _ask(
                Message(
                    "rows_of_versions", template, count=len(texts), first=texts[0], second=texts[-1], history=history
                ),
                title,
                texts,
                period,
                log,
            )
        elif (apart and not _is_goods(title, texts)) or versions or (period and len(texts) > 1):
            plain.append(title)
    if plain:
        template = "Rows that differ in {columns} were all counted. If only some should be, say which rows to keep."
        log.warn(Message("rows_told_apart", template, columns=listed(map(repr, plain))))
    return weights, accounted


def _texts(grid: Grid, rows: np.ndarray, column: int) -> tuple[list[str], np.ndarray]:
    values, places = grid.distinct(grid.codes[rows, column])
    return list(map(text_of, values)), places


def _groups(codes: np.ndarray) -> np.ndarray:
    group = np.zeros(len(codes), dtype=np.int64)
    for column in codes.T:
        group = pd.factorize(group * (int(column.max(initial=0)) + 1) + column)[0]
    return group


def _is_period(grid: Grid, title: str, rows: np.ndarray, column: int) -> bool:
    cells = [cell for row in rows[:50].tolist() if (cell := grid.value(row, column)) != ""]
    if vocabulary.DATE_WORDS.search(words(title)) or vocabulary.match(title, (schema.DATE,)):
        return not span_in(title.partition(" ")[2])
    return bool(cells) and all(
        whole_number(cell) in _YEARS or (not is_number(cell) and spelled(cell)) for cell in cells
    )


def _is_goods(title: str, texts: list[str]) -> bool:
    """Commodities, and loaded and empty cars, are plainly to be added."""
    return bool(vocabulary.match(title, (schema.COMMODITY,)) or (texts and all(map(vocabulary.is_load_state, texts))))


def _ask(question: Message, title: str, texts: list[str], period: bool, log: Log) -> NoReturn:
    choices: dict[str, str] = {
        f"{title}={text}": Message("this_alone", "'{name}' alone", name=text) for text in texts[-_MOST_VALUES:] if text
    }
    if period:
        choices[f"{title}={MEAN}"] = Message("their_mean", "Their mean")
    log.ask(question, "keep", choices | {f"{title}={ALL}": Message("add_both", "Add them up")}, column=title)
