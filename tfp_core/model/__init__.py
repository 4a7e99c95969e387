"""Frozen, checked values, and the schema that they come from."""

from tfp_core.model.column import MODELS, Column, Model, is_blank, show_number
from tfp_core.model.demand import SHORTEST_SPLIT, HistoryDemand
from tfp_core.model.errors import MOST_SHOWN, Fault
from tfp_core.model.history import History
from tfp_core.model.messages import Message, cars_text, together
from tfp_core.model.names import fold, tidy
from tfp_core.model.network import Network
from tfp_core.model.plan import UNSET, Pair
from tfp_core.model.schema import CARS, RANGES, RULES, SECTIONS, SETTING, SETTINGS, STATIONS
from tfp_core.model.study import Change, ChangeKind, Scenario, Solution, Study, scenario_key
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case, cell_faults

__all__ = [
    "CARS",
    "MODELS",
    "MOST_SHOWN",
    "RANGES",
    "RULES",
    "SECTIONS",
    "SETTING",
    "SETTINGS",
    "SHORTEST_SPLIT",
    "STATIONS",
    "UNSET",
    "Change",
    "ChangeKind",
    "Column",
    "Fault",
    "History",
    "HistoryDemand",
    "Message",
    "Model",
    "Network",
    "Pair",
    "Scenario",
    "Solution",
    "Study",
    "Tables",
    "build_case",
    "cars_text",
    "cell_faults",
    "fold",
    "is_blank",
    "scenario_key",
    "show_number",
    "table_of",
    "tables_of",
    "tidy",
    "together",
]
