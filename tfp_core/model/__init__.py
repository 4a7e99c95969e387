"""Frozen, checked values, and the schema that they come from."""

from tfp_core.model.accounting import Strangers, Unmatched, account
from tfp_core.model.answers import unmatched, with_aliases, with_commodities
from tfp_core.model.checks.separation import separations
from tfp_core.model.column import MODELS, BadCell, Column, Model, is_blank, read_each, show_number
from tfp_core.model.directory import Directory
from tfp_core.model.errors import MOST_SHOWN, Fault, unexpected
from tfp_core.model.history import History
from tfp_core.model.names import Names, fold, tidy
from tfp_core.model.network import Network
from tfp_core.model.outlook import SHORTEST_SPLIT, days_seen
from tfp_core.model.plan import UNSET, Pair
from tfp_core.model.railway import Railway
from tfp_core.model.route_names import route_text, stations_in
from tfp_core.model.schema import (
    ALIASES,
    CARS,
    COMMODITIES,
    MAX_YARDS,
    OVERRULES,
    RANGES,
    ROUTES,
    ROW_TABLES,
    RULES,
    SECTIONS,
    SETTING,
    SETTINGS,
    SHIPMENTS,
    STATIONS,
    in_use,
)
from tfp_core.model.shipments import Shipments
from tfp_core.model.shortfalls import total_cars
from tfp_core.model.study import Change, ChangeKind, Scenario, Solution, Study, scenario_key
from tfp_core.model.table_titles import TABLE_TITLES
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case, cell_faults, network_in

__all__ = [
    "ALIASES",
    "CARS",
    "COMMODITIES",
    "MAX_YARDS",
    "MODELS",
    "MOST_SHOWN",
    "OVERRULES",
    "RANGES",
    "ROUTES",
    "ROW_TABLES",
    "RULES",
    "SECTIONS",
    "SETTING",
    "SETTINGS",
    "SHIPMENTS",
    "SHORTEST_SPLIT",
    "STATIONS",
    "TABLE_TITLES",
    "UNSET",
    "BadCell",
    "Change",
    "ChangeKind",
    "Column",
    "Directory",
    "Fault",
    "History",
    "Model",
    "Names",
    "Network",
    "Pair",
    "Railway",
    "Scenario",
    "Shipments",
    "Solution",
    "Strangers",
    "Study",
    "Tables",
    "Unmatched",
    "account",
    "build_case",
    "cell_faults",
    "days_seen",
    "fold",
    "in_use",
    "is_blank",
    "network_in",
    "read_each",
    "route_text",
    "scenario_key",
    "separations",
    "show_number",
    "stations_in",
    "table_of",
    "tables_of",
    "tidy",
    "total_cars",
    "unexpected",
    "unmatched",
    "with_aliases",
    "with_commodities",
]
