"""Every input column and setting, declared once for the readers, grids, template and docs."""

import math
import numbers
import re
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from tfp_core.model.names import tidy

MAX_STATIONS = 400
MAX_WORKERS = 256
# Numbers keep nine decimals, so that a spreadsheet's fifteen digits carry them unchanged.
DECIMALS = 9
MOST_CARS = 1e6
LONGEST_NAME = 100

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def is_blank(value: Any) -> bool:
    return not value.strip() if isinstance(value, str) else bool(pd.isna(value))


def show_number(value: float) -> str:
    """The shortest text that reads back as the same input number."""
    return f"{value:.{DECIMALS}f}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    help: str
    unit: str = ""
    kind: Literal["number", "whole", "share", "text", "choice"] = "number"
    low: float = 0
    high: float = 1e6
    default: Any = None
    may_be_blank: bool = False
    may_be_absent: bool = False
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    # For a grid, where the full heading would push other columns off the screen.
    brief: str = ""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def parse(self, value: Any) -> Any:
        """The checked value of one cell. Raises ValueError with a message for the planner."""
        if is_blank(value):
            if self.may_be_blank or self.may_be_absent:
                return self.default
            raise ValueError(f"The cell is empty. Fill it in. {self.help}")
        if self.kind == "text":
            text = tidy(show_number(value) if isinstance(value, float) else str(value))
            if not 0 < len(text) <= LONGEST_NAME:
                raise ValueError(f"Enter a name of 1 to {LONGEST_NAME} characters.")
            return text
        if self.kind == "choice":
            if (choice := tidy(str(value)).lower()) not in self.choices:
                raise ValueError(f"'{value}' is not known. Enter {' or '.join(self.choices)}.")
            return choice
        return self._in_range(self._number(value))

    def _number(self, value: Any) -> float:
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            return float(value)
        text = tidy(str(value))
        if self.kind == "share" and text.endswith("%"):
            return self._number(text[:-1]) / 100
        if _THOUSANDS_OR_DECIMAL.fullmatch(text):
            whole, decimal = text.replace(",", ""), text.replace(",", ".")
            raise ValueError(f"'{text}' could be {whole} or {decimal}. Enter the one you mean.")
        if not _PLAIN.fullmatch(text):
            raise ValueError(f"'{text[:40]}' is not a number. Enter digits only, such as 12 or 3.5.")
        return float(text.replace(",", "."))

    def _in_range(self, number: float) -> float | int:
        if not (math.isfinite(number) and self.low <= number <= self.high):
            hint = " (a share: 0.95 means 95%)" if self.kind == "share" else ""
            low, high = show_number(self.low), show_number(self.high)
            raise ValueError(f"{number:g} is out of range. Enter a value from {low} to {high}{hint}.")
        if self.kind != "whole":
            return round(number, DECIMALS) + 0.0
        if number != int(number):
            raise ValueError(f"{number:g} is not a whole number. Round it.")
        return int(number)


# fmt: off
STATIONS = (
    Column("station", "Station", "The name of the technical station.", kind="text",
           aliases=("name", "yard", "station name", "车站", "站名", "技术站", "станция", "название")),
    Column("assembling_parameter", "Assembling parameter",
           "Times the train size, the car-hours a day spent gathering cars for one block.", "h", high=1000,
           brief="Assembling (h)",
           aliases=("accumulation parameter", "集结参数", "集结系数", "параметр накопления")),
    Column("pickup_assembling_hours", "Pickup assembling", "How long a car waits here for a pickup train.",
           "h", high=1000,
           brief="Pickup wait (h)",
           aliases=("assembling time", "pickup assembling time", "集结时间", "摘挂集结时间", "время накопления")),
    Column("reclassification_hours", "Reclassification", "The extra time for each car that is sorted here on its way.",
           "h", high=1000,
           brief="Sorting (h)",
           aliases=("reclassification time", "改编时间", "改编作业时间", "время переработки")),
    Column("classification_capacity", "Classification capacity",
           "Cars a day that the yard can re-sort. Blank means no limit.", "cars/day", high=1e9, may_be_blank=True,
           brief="Capacity (cars/day)",
           aliases=("capacity", "改编能力", "перерабатывающая способность")),
    Column("capacity_utilization", "Capacity utilization", "The share of that capacity which the plan may use.",
           kind="share", high=1, default=1.0, may_be_absent=True,
           brief="Utilization",
           aliases=("utilization", "utilisation", "capacity utilisation", "能力利用率", "коэффициент использования")),
    Column("tracks", "Tracks", "The number of classification tracks. Blank means no limit.", kind="whole",
           may_be_blank=True,
           aliases=("track number", "number of tracks", "股道数", "调车线数", "пути", "число путей")),
    Column("cars_per_track", "Cars per track", "Cars a day that one track can take.", "cars/day", low=1,
           default=200.0, may_be_absent=True, brief="Cars/track",
           aliases=("每股道容车数", "вагонов на путь")),
    Column("x", "X", "Position on the map, west to east, in any unit.", low=-1e9, high=1e9, may_be_absent=True,
           aliases=("longitude", "lon", "经度", "долгота")),
    Column("y", "Y", "Position on the map, south to north, in any unit.", low=-1e9, high=1e9, may_be_absent=True,
           aliases=("latitude", "lat", "纬度", "широта")),
    Column("max_blocks", "Most blocks", "The most blocks, pickups included, that it may make up. Blank means no limit.",
           kind="whole", may_be_absent=True, aliases=("最多去向数", "число назначений")),
)

SECTIONS = (
    Column("from", "From", "The station at one end. One row serves both directions.", kind="text",
           aliases=("from station", "start", "起点", "起点站", "发站", "от", "от станции", "начало")),
    Column("to", "To", "The station at the other end.", kind="text",
           aliases=("to station", "end", "终点", "终点站", "到站", "до", "до станции", "конец")),
    Column("district_hours", "District train", "The trip time of a district train.", "h", low=0.0001, high=10000,
           brief="District (h)",
           aliases=("trip time of district trains", "district time", "区段列车旅行时间", "время участкового поезда")),
    Column("pickup_hours", "Pickup train", "The trip time of a pickup train. Blank means that none runs.", "h",
           high=10000, may_be_blank=True,
           brief="Pickup (h)",
           aliases=("trip time of pick-up trains", "pickup time", "摘挂列车旅行时间", "время сборного поезда")),
    Column("critical_flow_forward", "Critical flow forward",
           "Cars a day from which a district train runs, From → To. Blank means calculated.", "cars/day",
           may_be_absent=True, brief="Critical → (cars/day)",
           aliases=("上行临界车流",)),
    Column("critical_flow_backward", "Critical flow backward", "The same for To → From.", "cars/day",
           may_be_absent=True, brief="Critical ← (cars/day)",
           aliases=("下行临界车流",)),
)

ORIGIN = Column("origin", "Origin", "The station where the cars start.", kind="text",
                aliases=("from", "from station", "source", "o", "发", "发站", "始发站", "起点",
                         "origin station", "origin yard", "发送站", "出发站", "ст отправления",
                         "откуда", "со станции", "станция отправления", "отправление"))
DESTINATION = Column("destination", "Destination", "The station that the cars are bound for.", kind="text",
                     aliases=("to", "to station", "dest", "d", "到", "到站", "终到站", "终点",
                              "destination station", "destination yard", "到达站", "目的站", "ст назначения",
                              "куда", "на станцию", "станция назначения", "назначение"))
CARS = Column("cars", "Cars", "Cars a day.", "cars/day", high=MOST_CARS, default=0.0, may_be_blank=True,
              aliases=("wagons", "railcars", "flow", "volume", "cars per day", "车数", "车流", "车流量",
                       "cars a day", "daily cars", "wagons per day", "number of cars", "number of wagons", "car count",
                       "carloads", "辆数", "日均车数", "количество вагонов", "кол-во вагонов", "число вагонов",
                       "вагоны", "вагонов", "вагонопоток"))
DATE = Column("date", "Date", "The day, or the month, on which the cars were offered.", kind="text",
              aliases=("day", "month", "period", "日期", "月份", "дата", "день", "месяц"))
RANGE = Column("range", "Range", "How far this flow moves either side of its mean: 0.2 is ±20%.", kind="share", high=1,
               may_be_blank=True, aliases=("fluctuation", "波动", "波动范围", "колебание"))
FLOWS = (ORIGIN, DESTINATION, CARS)
HISTORY = (DATE, ORIGIN, DESTINATION, CARS)
RANGES = (ORIGIN, DESTINATION, RANGE)

RULES = (
    Column("rule", "Rule", "pin: the block must run. ban: it must not.", kind="choice", choices=("pin", "ban")),
    Column("from", "From", "The station that makes up the block.", kind="text", aliases=ORIGIN.aliases),
    Column("to", "To", "The station where the block ends.", kind="text", aliases=DESTINATION.aliases),
)

ROUTING = (
    Column("station", "Station", "Where the cars stand.", kind="text", aliases=("at", "origin", "车站", "станция")),
    DESTINATION,
    Column("next", "Next", "The next station that sorts them, or their destination.", kind="text",
           aliases=("next station", "via", "下一改编站", "следующая станция")),
)

SETTINGS = (
    Column("train_size", "Train size", "Cars in one train.", "cars", low=1, high=10000,
           aliases=("cars per train", "列车编成辆数", "编成辆数", "состав поезда")),
    Column("track_rule", "Track rule",
           "pooled: a station's cars share all its tracks. whole: each block takes whole tracks of its own.",
           kind="choice", choices=("pooled", "whole"), default="pooled", may_be_absent=True),
    Column("fluctuation", "Fluctuation", "How far each flow moves either side of its mean from day to day.",
           kind="share", high=1, default=0.1, may_be_absent=True),
    Column("correlation", "Flows move together",
           "0: each flow moves on its own. 1: all are high, or low, on the same days.",
           kind="share", high=1, default=0.0, may_be_absent=True),
    Column("demand", "Demand from", "history: use the case's history if it has one. flows: use the matrix and ranges.",
           kind="choice", choices=("history", "flows"), default="history", may_be_absent=True),
    Column("held_out_share", "Days held out", "The share of the history, its latest days, kept back to test the plan.",
           kind="share", high=0.9, default=0.25, may_be_absent=True),
    Column("alpha", "α, cost confidence", "OMDD minimises the daily cost that is not exceeded on this share of days.",
           kind="share", low=0.5, high=0.9999, default=0.96, may_be_absent=True),
    Column("beta", "β, tracks hold", "Under OMDD, each station's tracks must be enough on this share of days.",
           kind="share", low=0.5, high=1, default=0.95, may_be_absent=True),
    Column("gamma", "γ, sorting holds", "Under OMDD, each station's sorting must keep up on this share of days.",
           kind="share", low=0.5, high=1, default=0.95, may_be_absent=True),
    Column("target", "Target satisfying rate", "The joint model's plan must hold everywhere on this share of days.",
           kind="share", low=0.01, high=0.9999, default=0.95, may_be_absent=True),
    Column("min_direct_cars", "Least cars for a direct block", "No direct block may run with fewer cars than this.",
           "cars/day", default=0.0, may_be_absent=True),
    Column("max_changes", "Most changes", "Blocks opened plus blocks closed against the baseline plan.", kind="whole",
           may_be_absent=True),
    Column("time_limit", "Time limit", "The longest that one solve may take.", "s", low=0.1, high=86400,
           default=60.0, may_be_absent=True),
    Column("seed", "Seed", "Starts the random numbers of the search and of the simulated days.", kind="whole",
           high=2**32 - 1, default=0, may_be_absent=True),
    Column("effort", "Effort",
           "Counted work for one solve, about a second a unit, so that it can be repeated. The time limit caps it.",
           low=0.1, high=86400, may_be_absent=True),
    Column("workers", "Workers", "The processor cores that one solve uses. Blank means all.", kind="whole", low=1,
           high=MAX_WORKERS, may_be_absent=True),
)
# fmt: on

SETTING = {column.name: column for column in SETTINGS}
