"""Reading a plan from a JSON result, a workbook or a table."""

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.decoding import to_utf8
from tfp_core.io.formats.grid import text_of
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, Upload, fetch
from tfp_core.io.log import Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.study.read_work import SOLUTIONS, read_solutions
from tfp_core.io.tables.finding import Search, choose_sheets, open_table, sheet_called
from tfp_core.io.tables.plan_forms import may_hold_plan, rows_of_plan
from tfp_core.io.tables.plans import BLOCK_KEYS, ROUTING_KEYS, BlockList, RouteRow, Rows, plan_of
from tfp_core.model.errors import InputError
from tfp_core.model.names import fold
from tfp_core.model.network import Network
from tfp_core.model.plan import Plan
from tfp_core.words import Message, Phrase, listed

# The names of a sheet that holds a plan, in the order in which they are tried.
_SHEETS = ("routing", Phrase("Formation plan"), "plan", "blocks", "baseline", Phrase("Today's plan"))


def read_plan(
    source: Source,
    stations: Sequence[str],
    options: ReadOptions = NO_OPTIONS,
    *,
    network: Network | None = None,
    detours: bool = False,
) -> Reading[Plan | BlockList]:
    """A plan, or a bare list of blocks. With a `network`, each next station must be on the path, unless `detours`."""
    upload, labels = fetch(source), Labels(network.railway.directory, yards_only=True) if network else Labels(stations)
    log = Log(upload.name, "plan")
    if is_workbook(upload.data):
        rows, log = _from_workbook(upload, labels, network, options, log)
    elif _is_json(upload):
        rows = _from_json(upload, labels, options, log)
    else:
        grid, log = open_table(upload, "plan", options, labels.directory.words, partial(may_hold_plan, labels))[0]
        rows = rows_of_plan(grid, labels, network, log)
    log.check()
    if not rows.numbers:
        log.stop(Message("plan_empty", "The plan has no rows. Add them, or check that the result holds a plan."))
    return log.finish(plan_of(rows, labels, network, log, detours))


def _is_json(upload: Upload) -> bool:
    """A table's title may start with a bracket too."""
    if not upload.data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[")):
        return False
    head = bytes(byte for byte in upload.data[:400] if byte > 32 and byte < 128)
    return upload.name.lower().endswith(".json") or head.startswith((b"{", b"[{", b"[]"))


def _from_workbook(
    upload: Upload, labels: Labels, network: Network | None, options: ReadOptions, log: Log
) -> tuple[Rows, Log]:
    """A plan of a saved case, or else the sheet that is asked for, is named like a plan, or looks like one."""
    book, wanted = Workbook(upload.data, log), options.sheet
    if SOLUTIONS in book.named and (wanted is None or fold(wanted) not in book.named):
        if (saved := _saved_plan(book, wanted, log)) is not None:
            return saved, log
        wanted = "baseline"
    routing, formation, *others = (sheet_called(book, title) for title in _SHEETS)
    if wanted is None:
        wanted = next(filter(None, (routing, formation, *others)), None)
    if wanted is None and {"stations", "sections"} <= set(book.named):
        template = "This workbook holds a case but no plan. Choose an exported result, or name the sheet."
        log.stop(Message("workbook_without_plan", template))

    def read(sheet: str | None) -> tuple[Rows, Log]:
        chosen = ReadOptions(sheet=sheet, hidden_rows=options.hidden_rows)
        grid, own = choose_sheets(Search(book, log, chosen, partial(may_hold_plan, labels)))[0]
        return rows_of_plan(grid, labels, network, own), own

    rows, own = read(wanted)
    if network and options.sheet is None and routing and formation:
        # An export has its plan twice, and the planner may have edited either.
        with suppress(InputError):
            if _sends(rows) <= _sends(read(formation)[0]):
                return rows, own
        names = [routing, formation]
        question = Message(
            "sheets_disagree", "The sheets {sheets} hold different plans.", sheets=listed(map(repr, names))
        )
        template = "This one was read. For the other, set sheet to '{sheet}'."
        own.doubt(question, Message("routing_read", template, sheet=names[1]), "sheet", {name: name for name in names})
    return rows, own


def _sends(rows: Rows) -> set[tuple[str, ...]]:
    return {tuple(map(text_of, cells)) for cells in rows.cells}


def _saved_plan(book: Workbook, wanted: str | None, log: Log) -> Rows | None:
    """The solved plan that is `wanted`, or the only one. None if that is today's plan, which is an ordinary sheet."""
    plans = {key: s.plan for key, s in read_solutions(book, log.file).items() if s.plan is not None}
    choices = {key: key for key in plans} | ({"baseline": Phrase("Today's plan")} if "baseline" in book.named else {})
    if not choices:
        log.stop(Message("saved_case_without_plan", "This saved case holds no plan. Solve it and save it again."))
    if wanted is None and len(choices) == 1:
        (wanted,) = choices
    if wanted not in choices:
        template = "The case holds these plans: {plans}. Choose one."
        log.ask(Message("several_plans", template, plans=listed(choices.values())), "sheet", choices)
    if (plan := plans.get(wanted)) is None:
        return None
    log.note(Message("saved_plan", "The saved plan '{name}' was read.", name=wanted))
    routes = [RouteRow(n, "route", route[0], route[-1], list(route)) for n, route in enumerate(plan.routes, 1)]
    return Rows(range(1, len(plan.routing) + 1), ROUTING_KEYS, plan.routing, routes)


def _from_json(upload: Upload, labels: Labels, options: ReadOptions, log: Log) -> Rows:
    """The routing or the blocks of a result, or a bare list of either."""
    if len(upload.data) > size_limits.JSON_BYTES:
        template = "The result is over the limit of {limit:,} MB. Keep only its routing."
        log.stop(Message("json_too_large", template, limit=size_limits.JSON_BYTES // size_limits.MB))
    text = to_utf8(upload.data, options.encoding, set(map(fold, labels.names)), log)
    try:
        result = json.loads(text)
    except (ValueError, RecursionError) as error:
        row = getattr(error, "lineno", None)
        log.stop(Message("json_broken", "The JSON is broken here. Save the result again."), row)
    items = _objects(result.get("routing") or result.get("blocks") if isinstance(result, dict) else result)
    if not items:
        template = "The result holds no plan. It needs a list 'routing' of station, destination and next."
        log.stop(Message("json_without_plan", template))
    log.note(Message("json_result", "This is a JSON result, so a row is an item of its list."))
    titles = BLOCK_KEYS if "from" in items[0] and "next" not in items[0] else ROUTING_KEYS
    cells = [["" if item.get(title) is None else str(item[title]) for title in titles] for item in items]
    blocks = _objects(result.get("blocks")) if isinstance(result, dict) else items if titles == BLOCK_KEYS else []
    return Rows(range(1, len(items) + 1), titles, cells, _routes_of(blocks))


def _objects(items: Any) -> list[dict[str, Any]]:
    """What should be a list of JSON objects, with anything else in it as an empty one."""
    return [item if isinstance(item, dict) else {} for item in items] if isinstance(items, list) else []


def _routes_of(blocks: list[dict[str, Any]]) -> list[RouteRow]:
    return [
        RouteRow(number, "blocks: route", str(block.get("from")), str(block.get("to")), block["route"])
        for number, block in enumerate(blocks, 1)
        if block.get("route")
    ]
