"""Values as bytes, whole or as the difference from the value before.

A document is compressed JSON, followed by the bytes of the arrays that it mentions. Nothing in it is ever run.
"""

import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, fields
from itertools import chain, repeat
from typing import Any

import numpy as np
import pandas as pd

from tfp_core.model.history import Goods, History
from tfp_core.model.plan import Plan
from tfp_core.model.shortfalls import Shortfall
from tfp_core.model.study import Run, Solution, TrackRecord
from tfp_core.words import verbatim
from tfp_core.words.saved import restored, saved_form

Document = dict[str, Any]
# A difference of more cells than this share of a table is stored as the whole table.
_MOST_CHANGED = 0.25


def pack(document: Document) -> bytes:
    arrays: list[bytes] = []

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays.append(value.tobytes())
            return {"$array": [value.dtype.str, value.shape, sum(map(len, arrays[:-1]))]}
        return None if pd.isna(value) else value.item() if isinstance(value, np.generic) else str(value)

    text = json.dumps(document, default=plain, separators=(",", ":")).encode()
    return zlib.compress(b"".join([text, b"\0", *arrays]), 1)


def unpack(data: bytes) -> Document:
    text, _, arrays = zlib.decompress(data).partition(b"\0")

    def array(found: dict[str, Any]) -> Any:
        if "$array" not in found:
            return found
        kind, shape, start = found["$array"]
        return np.frombuffer(arrays, kind, int(np.prod(shape)), start).reshape(shape)

    return dict(json.loads(text, object_hook=array))


def document_of(value: Any) -> Document:
    """A table, history, plan, solution or plain value as a document to store. `value_of` is the reverse."""
    if isinstance(value, pd.DataFrame):
        cells = [value.iloc[:, c].tolist() for c in range(value.shape[1])]
        return {"kind": "table", **_outline(value), "rows": value.index.tolist(), "cells": cells}
    if isinstance(value, History):
        return {"kind": "history", **_members(value)}
    if isinstance(value, Plan):
        return {"kind": "plan", **_members(value)}
    if isinstance(value, Solution):
        parts = {"plan": document_of(value.plan), "run": value.run and asdict(value.run)}
        forms = {"forms": [saved_form(verbatim(reason)) for reason in value.reasons]} if value.reasons else {}
        return {"kind": "solution", **_members(value), **parts, **forms}
    return {"kind": "plain", "value": value}


def _members(record: Any) -> Document:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _outline(frame: pd.DataFrame) -> Document:
    return {"columns": frame.columns.tolist(), "numeric": [kind.kind == "f" for kind in frame.dtypes]}


def value_of(whole: Document, differences: Sequence[Document] = ()) -> Any:
    """The value that a stored document describes, after the differences of later revisions are applied in order."""
    found = dict(whole)
    kind = found.pop("kind")
    for change in differences:
        _APPLY[kind](found, change)
    if kind == "table":
        columns = (np.array(c, float if f else object) for c, f in zip(found["cells"], found["numeric"], strict=True))
        frame = pd.DataFrame({c: pd.Series(cells, dtype=cells.dtype) for c, cells in enumerate(columns)})
        return frame.reindex(range(len(found["rows"]))).set_axis(found["rows"]).set_axis(found["columns"], axis=1)
    if kind == "history":
        pairs, goods = tuple(map(tuple, found["pairs"])), tuple(Goods(*each) for each in found["goods"])
        return History(found["dates"], pairs, found["cars"], found["period"], goods, tuple(found["source"]))
    if kind == "plan":
        return Plan(tuple(found["stations"]), found["next"], found["routes"], found.get("routed_by_us", False))
    if kind == "solution":
        return _solution(found)
    return found["value"]


def _solution(found: Document) -> Solution:
    """Earlier releases stored no shortfalls or record, and their reasons only in English."""
    forms = chain(found.pop("forms", ()), repeat(None))
    found["reasons"] = tuple(map(verbatim, map(restored, found["reasons"], forms)))
    found["shortfalls"] = tuple(Shortfall(*each) for each in found.get("shortfalls", ()))
    found["plan"], found["run"] = value_of(found["plan"]), found["run"] and Run(**found["run"])
    found["record"] = TrackRecord(*found["record"]) if found.get("record") else None
    return Solution(**found)


def difference(old: Any, new: Any) -> Document | None:
    """What turns one value into the other: nothing if they are alike, and None if it is best stored whole."""
    if old is new:
        return {}
    if type(old) is not type(new):
        return None
    if isinstance(new, pd.DataFrame):
        return _table_difference(old, new)
    if isinstance(new, History):
        return _history_difference(old, new)
    if isinstance(new, Plan):
        if (old.stations, old.routes, old.routed_by_us) != (new.stations, new.routes, new.routed_by_us):
            return None
        cells = np.flatnonzero(old.next != new.next).astype(np.int32)
        return {"cells": cells, "next": new.next.ravel()[cells]} if len(cells) else {}
    return {} if old == new else None


def _table_difference(old: pd.DataFrame, new: pd.DataFrame) -> Document | None:
    """Rows are known by their index, and new ones come last."""
    kept = old.index.isin(new.index)
    count = int(kept.sum())
    if list(old.columns) != list(new.columns) or not old.index[kept].equals(new.index[:count]):
        return None
    before, after = np.full(new.shape, None, dtype=object), _cells(new)
    before[:count] = _cells(old)[kept]
    rows, columns = np.nonzero(before != after)
    if len(rows) > _MOST_CHANGED * after.size:
        return None
    if not len(rows) and len(old) == count == len(new):
        return {}
    cells = list(zip(rows.tolist(), columns.tolist(), after[rows, columns].tolist(), strict=True))
    removed, added = np.flatnonzero(~kept).tolist(), new.index[count:].tolist()
    return {"removed": removed, "added": added, "set": cells, "numeric": _outline(new)["numeric"]}


def _cells(frame: pd.DataFrame) -> np.ndarray:
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[frame.isna().to_numpy(dtype=bool)] = None
    return cells


def _apply_to_table(table: Document, change: Document) -> None:
    def followed(column: list[Any], more: list[Any]) -> list[Any]:
        return [cell for row, cell in enumerate(column) if row not in removed] + more

    if (removed := set(change["removed"])) or change["added"]:
        table["rows"] = followed(table["rows"], change["added"])
        table["cells"] = [followed(column, [None] * len(change["added"])) for column in table["cells"]]
    for row, column, cell in change["set"]:
        table["cells"][column][row] = cell
    table["numeric"] = change["numeric"]


def _history_difference(old: History, new: History) -> Document | None:
    """Renaming or removing a station leaves each remaining column's cars as they were."""
    if old.period != new.period or not np.array_equal(old.dates, new.dates):
        return None
    known = {column.tobytes(): place for place, column in enumerate(old.cars.T)}
    places = [known.get(column.tobytes()) for column in new.cars.T]
    if None in places:
        return None
    return {} if old == new else {"places": places, "pairs": new.pairs, "goods": new.goods, "source": new.source}


def _apply_to_history(history: Document, change: Document) -> None:
    history["cars"] = history["cars"][:, change["places"]]
    history.update({name: change[name] for name in ("pairs", "goods", "source")})


def _apply_to_plan(plan: Document, change: Document) -> None:
    plan["next"] = plan["next"].copy()
    plan["next"].flat[change["cells"]] = change["next"]


_APPLY = {"table": _apply_to_table, "history": _apply_to_history, "plan": _apply_to_plan}
