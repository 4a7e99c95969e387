"""Which rows count, where a column tells apart rows of one pair: years, plan and actual, "of which"."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, NoReturn

import numpy as np
import pandas as pd

from tfp_core.io import vocabulary
from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.options import ALL, MEAN, ReadOptions
from tfp_core.io.parsing.dates import spelled
from tfp_core.io.parsing.headers import Header
from tfp_core.io.parsing.numerals import is_number, whole_number
from tfp_core.io.recognisers import recognised
from tfp_core.io.tables.amount_columns import ADD_THEM_UP, alone
from tfp_core.io.units import span_in, words
from tfp_core.model import schema
from tfp_core.model.names import fold
from tfp_core.words import Message, Phrase, listed, together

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
                _ask(Message("nothing_to_keep", template, value=min(wanted)), title, texts, log)
            template = "Rows kept by '{column}': {kept:,} of {rows:,}."
            log.note(Message("rows_kept", template, kept=chosen.sum(), rows=len(rows), column=title))
            log.offer("keep", (f"{title}={text}" for text in texts[:_MOST_VALUES] if text))
            rows = rows[chosen]
    return rows


class _Column(NamedTuple):
    """A column beside the pairs and their amounts, which `tells_apart` if it differs between rows of one pair.

    `texts` are its different cells, unless there are too many to choose from, and `places` has each row's among them.
    """

    title: str
    texts: list[str]
    places: np.ndarray
    is_period: bool
    tells_apart: bool
    answers: set[str]
    log: Log

    @property
    def has_versions(self) -> bool:
        return len(self.texts) > 1 and any(vocabulary.VERSIONS.search(words(text)) for text in self.texts)

    @property
    def is_doubtful(self) -> bool:
        """Whether adding its rows up may be wrong. Commodities, and loaded and empty cars, are plainly to be added."""
        is_load_state = self.texts and all(map(vocabulary.is_load_state, self.texts))
        is_goods = is_load_state or vocabulary.match(self.title, (schema.COMMODITY,))
        return (self.tells_apart and not is_goods) or self.has_versions or (self.is_period and len(self.texts) > 1)


def row_weights(
    grid: Grid, header: Header, rows: np.ndarray, keys: Sequence[int], options: ReadOptions, log: Log
) -> tuple[np.ndarray, list[int]]:
    """What each row's amount is multiplied by, and the columns that this accounts for, with the `keys`."""
    weights, accounted, doubtful = np.ones(len(rows)), list(keys), []
    for c, column in _other_columns(grid, header, rows, keys, options, log):
        if column.is_period or column.answers:
            accounted.append(c)
        if (found := recognised((_as_answered, _parts_of_other_rows, _periods_or_versions), column)) is not None:
            weights *= found
        elif column.is_doubtful:
            doubtful.append(column.title)
    if doubtful:
        template = "Rows that differ in {columns} were all counted. If only some should be, say which rows to keep."
        log.warn(Message("rows_told_apart", template, columns=listed(map(repr, doubtful))))
    return weights, accounted


def _other_columns(
    grid: Grid, header: Header, rows: np.ndarray, keys: Sequence[int], options: ReadOptions, log: Log
) -> Iterator[tuple[int, _Column]]:
    others = [c for c, text in enumerate(header.texts) if text and c not in (*header.places.values(), *keys)]
    group = groups_of(grid.codes[np.ix_(rows, np.array(keys))]) if others else rows
    pairs = int(group.max(initial=-1)) + 1
    for c in others:
        title, codes = header.texts[c], grid.codes[rows, c]
        period = _is_period(grid, title, rows, c)
        texts, places = _texts(grid, rows, c) if period or len(pd.unique(codes)) <= _MOST_VALUES else ([], codes)
        apart = pairs < len(rows) and int(groups_of(np.column_stack([group, codes])).max()) + 1 > pairs
        log.offer("keep", (f"{title}={text}" for text in texts if text and 1 < len(texts) <= _MOST_VALUES))
        yield c, _Column(title, texts, places, period and not header.has("date"), apart, options.kept(title), log)


def _as_answered(column: _Column) -> np.ndarray | float | None:
    """The rows that the planner's answer left all count, or their mean does."""
    if MEAN not in column.answers:
        return 1.0 if column.answers else None
    column.log.note(Message("mean_over", "The mean over '{column}' was taken.", column=column.title))
    return 1 / max(1, len(pd.unique(column.places)))


def _parts_of_other_rows(column: _Column) -> np.ndarray | float | None:
    """Rows such as `of which coal` are already counted in another row of their pair."""
    parts = np.array([bool(vocabulary.OF_WHICH.search(words(text))) for text in column.texts], dtype=bool)
    if not (column.tells_apart and parts.any() and not parts.all()):
        return None
    one = "{count:,} row, '{text}', is a part of another row, and was left out."
    many = "{count:,} rows such as '{text}' are parts of other rows, and were left out."
    left_out, text = parts[column.places], column.texts[parts.argmax()]
    column.log.warn(Message("parts_left_out", one, many, count=left_out.sum(), text=text), column=column.title)
    return np.asarray(~left_out)


def _periods_or_versions(column: _Column) -> np.ndarray | float | None:
    """Only the planner knows which of several years counts, or whether the plan or the actual does."""
    if not (column.tells_apart and (column.is_period or column.has_versions)):
        return None
    texts = column.texts
    template = (
        "The rows are for different values here, such as '{first}' and '{last}', so their sum may be no day's flow."
    )
    problem = Message("rows_of_versions", template, first=texts[0], last=texts[-1])
    if column.is_period:
        advice = Message("keep_or_history", "Say which to keep, or load them as history.")
    else:
        advice = Message("say_which_to_keep", "Say which to keep.")
    _ask(together(problem, advice), column.title, texts, column.log, or_mean=column.is_period)


def _texts(grid: Grid, rows: np.ndarray, column: int) -> tuple[list[str], np.ndarray]:
    values, places = grid.distinct(grid.codes[rows, column])
    return list(map(text_of, values)), places


def groups_of(codes: np.ndarray) -> np.ndarray:
    """A number for each row of codes, counted from 0, which equal rows share."""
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


def _ask(question: Message, title: str, texts: list[str], log: Log, or_mean: bool = False) -> NoReturn:
    choices = {text: alone(text) for text in texts[-_MOST_VALUES:] if text}
    choices |= ({MEAN: Phrase("Their mean")} if or_mean else {}) | {ALL: ADD_THEM_UP}
    log.ask(question, "keep", {f"{title}={answer}": label for answer, label in choices.items()}, column=title)
