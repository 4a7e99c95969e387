"""Reading a plan from a JSON result, a workbook or a table."""

import json
from collections.abc import Sequence

from tfp_core.io.formats import size_limits
from tfp_core.io.formats.decoding import to_utf8
from tfp_core.io.formats.read_excel import Workbook, is_workbook
from tfp_core.io.formats.source import Source, Upload, fetch
from tfp_core.io.log import Log, Reading
from tfp_core.io.options import NO_OPTIONS, ReadOptions
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.study.read_work import SOLUTIONS, read_solutions
from tfp_core.io.tables.finding import choose_sheets, open_grid
from tfp_core.io.tables.plans import BLOCK_KEYS, ROUTING_KEYS, BlockList, RouteRow, Rows, holds_plan, plan_of, plan_rows
from tfp_core.model.names import fold
from tfp_core.model.network import Network
from tfp_core.model.plan import Plan
from tfp_core.words import Message, listed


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
        rows, log = _from_workbook(upload, labels, options, log)
    elif upload.data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith((b"{", b"[")) and _is_json(upload):
        rows = _from_json(upload, labels, options, log)
    else:
        grid, log = open_grid(upload, "plan", options, stations, holds_plan)
        rows = plan_rows(grid, labels, log)
    if not rows.numbers:
        log.stop(Message("plan_empty", "The plan has no rows. Add them, or check that the result holds a plan."))
    return log.finish(plan_of(rows, labels, network, log, detours))


def _is_json(upload: Upload) -> bool:
    """A table's title may start with a bracket too."""
    head = bytes(byte for byte in upload.data[:400] if byte > 32 and byte < 128)
    return upload.name.lower().endswith(".json") or head.startswith((b"{", b"[{", b"[]"))


def _from_workbook(upload: Upload, labels: Labels, options: ReadOptions, log: Log) -> tuple[Rows, Log]:
    book = Workbook(upload.data, log)
    sheets = {fold(name): name for name in book.sheets}
    wanted = options.sheet
    if SOLUTIONS in sheets and (wanted is None or fold(wanted) not in sheets):
        plans = {key: s.plan for key, s in read_solutions(book, upload.name).items() if s.plan is not None}
        keys = [*plans, *(["baseline"] if "baseline" in sheets else [])]
        if not keys:
            log.stop(Message("saved_case_without_plan", "This saved case holds no plan. Solve it and save it again."))
        wanted = keys[0] if wanted is None and len(keys) == 1 else wanted
        if wanted not in keys:
            log.ask(
                Message("several_plans", "The case holds these plans: {plans}. Choose one.", plans=listed(keys)),
                "sheet",
                {key: key for key in keys},
            )
        if wanted in plans:
            log.note(Message("saved_plan", "The saved plan '{name}'.", name=wanted))
            plan = plans[wanted]
            routes = [RouteRow(n, "route", route[0], route[-1], list(route)) for n, route in enumerate(plan.routes, 1)]
            return Rows(range(1, len(plan.routing) + 1), ROUTING_KEYS, plan.routing, routes), log
    if wanted is None:
        wanted = next((name for name in ("routing", "plan", "blocks", "baseline") if name in sheets), None)
    if wanted is None and {"stations", "sections"} <= set(sheets):
        log.stop(
            Message(
                "workbook_without_plan",
                "This workbook holds a case but no plan. Choose an exported result, or name the sheet.",
            )
        )
    grid, log = choose_sheets(book, log, ReadOptions(sheet=wanted), holds_plan)[0]
    return plan_rows(grid, labels, log), log


def _from_json(upload: Upload, labels: Labels, options: ReadOptions, log: Log) -> Rows:
    if len(upload.data) > size_limits.JSON_BYTES:
        log.stop(
            Message(
                "json_too_large",
                "The result is over the limit of {limit} MB. Keep only its routing.",
                limit=size_limits.JSON_BYTES // size_limits.MB,
            )
        )
    text = to_utf8(upload.data, options.encoding, set(map(fold, labels.names)), log)
    try:
        result = json.loads(text)
    except (ValueError, RecursionError) as error:
        log.stop(
            Message("json_broken", "The JSON is broken here. Save the result again."), getattr(error, "lineno", None)
        )
    items = result.get("routing") or result.get("blocks") if isinstance(result, dict) else result
    if not isinstance(items, list) or not items:
        log.stop(
            Message(
                "json_without_plan",
                "The result holds no plan. It needs a list 'routing' of station, destination and next.",
            )
        )
    titles = (
        BLOCK_KEYS if isinstance(items[0], dict) and "from" in items[0] and "next" not in items[0] else ROUTING_KEYS
    )
    log.note(Message("json_result", "A JSON result; a row is an item of its list."))
    cells = [[item.get(title) if isinstance(item, dict) else None for title in titles] for item in items]
    texts = [["" if cell is None else str(cell) for cell in row] for row in cells]
    blocks = result.get("blocks") if isinstance(result, dict) else items if titles == BLOCK_KEYS else None
    routes = [
        RouteRow(number, "blocks: route", str(block.get("from")), str(block.get("to")), block["route"])
        for number, block in enumerate(blocks if isinstance(blocks, list) else (), 1)
        if isinstance(block, dict) and block.get("route")
    ]
    return Rows(range(1, len(items) + 1), titles, texts, routes)
