"""What the forms of a plan share: their headers, and the sheet that each of them is tried on."""

import re
from contextlib import suppress
from typing import NamedTuple

from tfp_core.io.formats.grid import Grid, text_of
from tfp_core.io.log import Log
from tfp_core.io.parsing.contents import Contents, Term
from tfp_core.io.parsing.headers import Header
from tfp_core.io.parsing.labels import Labels
from tfp_core.model import schema
from tfp_core.model.column import BadCell, Column
from tfp_core.model.network import Network
from tfp_core.words import Phrase


def _column(name: str, label: str, *aliases: str) -> Column:
    """The `label` is that of the program's own formation plan."""
    return Column(name, label, "", kind="text", may_be_absent=name not in ("yard", "train_to"), aliases=aliases)


COLUMNS = (
    _column(
        "yard", Phrase("Yard"), "station", "at", "origin", "forming station", "formation yard", "车站", "编组站",
        "技术站", "编成站", "станция", "станция формирования", *schema.ORIGIN.aliases,
    ),
    _column(
        "train_to", Phrase("Train to"), "train destination", "train for", "block to", "block", "destination", "去向",
        "编组去向", "解体站", "列车到站", "назначение поезда", "станция расформирования", *schema.DESTINATION.aliases,
    ),
    _column("next", "", *schema.ROUTING[-1].aliases),
    _column(
        "cars_for", Phrase("Cars for"), "destinations", "destinations included", "contents", "wagons for",
        "traffic for", "编组内容", "车流范围", "назначение групп вагонов", "назначение вагонов", "назначения вагонов",
        "вагоны назначением", "включаемые вагоны",
    ),
    _column(
        "sorted_at", "", "reclassified at", "resorted at", "sorting yards", "改编站", "中转站", "途中改编站",
        "станции переработки", "станция переработки", "переработка",
    ),
    _column("type", Phrase("Type"), "train type", "kind", "列车种类", "категория поезда", "род поезда"),
    schema.ROUTE,
)  # fmt: skip
# A cell that names no station on purpose.
NOTHING = re.compile(r"[-–—]*|direct|none|直达|无|нет|без переработки", re.IGNORECASE)


class PlanSheet(NamedTuple):
    """A table that may hold a plan, with the stations and the network that it is read against."""

    grid: Grid
    header: Header
    labels: Labels
    network: Network
    log: Log


def terms_in(contents: Contents, cell: object) -> list[Term]:
    """The stations that a cell names, or none if it cannot be read so."""
    with suppress(BadCell):
        return contents.terms(text_of(cell))
    return []
