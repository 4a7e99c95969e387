"""Every input column and setting, declared once for the readers, grids, template, flags, fingerprints and docs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tfp_core.model.column import BadCell, Column, columns_of, declare, is_blank
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import Names
from tfp_core.words import Message

MAX_YARDS, MAX_STATIONS = 400, 10_000
MAX_WORKERS = 256
MOST_CARS = 1e6
# Characters: what a spreadsheet's cell holds.
LONGEST_ROUTE = 32_000


# fmt: off
@dataclass(frozen=True)
class Station:
    """One row of the stations table. The figures `of_yards` are None at a station that is no yard and has none."""

    name: str = declare(
        "Station", "The station's name or code.",
        name="station", kind="text",
        aliases=("yard", "station name", "车站", "站名", "技术站", "станция", "название"))
    assembling_parameter: float = declare(
        "Assembling parameter", "Times the train size, the car-hours a day spent gathering cars for one block.", "h",
        high=1000, of_yards=True, brief="Assembling (h)",
        aliases=("accumulation parameter", "集结参数", "集结系数", "параметр накопления"))
    pickup_assembling_hours: float = declare(
        "Pickup assembling", "How long a car waits here for a pickup train.", "h",
        high=1000, of_yards=True, brief="Pickup wait (h)",
        aliases=("assembling time", "pickup assembling time", "集结时间", "摘挂集结时间", "время накопления"))
    reclassification_hours: float = declare(
        "Reclassification", "The extra time for each car that is sorted here on its way.", "h",
        high=1000, of_yards=True, brief="Sorting (h)",
        aliases=("reclassification time", "改编时间", "改编作业时间", "время переработки"))
    classification_capacity: float | None = declare(
        "Classification capacity", "Cars a day that the yard can re-sort. Blank means no limit.", "cars/day",
        high=1e9, may_be_absent=True, brief="Capacity (cars/day)",
        aliases=("capacity", "改编能力", "перерабатывающая способность"))
    capacity_utilization: float = declare(
        "Capacity utilization", "The share of that capacity which the plan may use.",
        kind="share", high=1, default=1.0, may_be_absent=True, brief="Utilization",
        aliases=("utilization", "utilisation", "capacity utilisation", "能力利用率", "коэффициент использования"))
    tracks: int | None = declare(
        "Tracks", "The number of classification tracks. Blank means no limit.",
        kind="whole", may_be_absent=True,
        aliases=("track number", "number of tracks", "股道数", "调车线数", "пути", "число путей"))
    cars_per_track: float = declare(
        "Cars per track", "Cars a day that one track can take.", "cars/day",
        low=1, default=200.0, may_be_absent=True, brief="Cars/track", aliases=("每股道容车数", "вагонов на путь"))
    x: float | None = declare(
        "X", "Position on the map, west to east, in any unit.",
        low=-1e9, high=1e9, may_be_absent=True, models=())
    y: float | None = declare(
        "Y", "Position on the map, south to north, in any unit.",
        low=-1e9, high=1e9, may_be_absent=True, models=())
    max_blocks: int | None = declare(
        "Maximum blocks", "The maximum number of blocks that it makes up, pickups too. Blank means no limit.",
        kind="whole", may_be_absent=True, aliases=("most blocks", "最多去向数", "число назначений"))
    long_name: str | None = declare(
        "Name", "A long name or a second code, which the other tables may use.",
        name="name", kind="text", may_be_absent=True, detail=True, aliases=("long name", "full name", "全称"))
    kind: str = declare(
        "Kind", "yard: it sorts cars and makes up blocks. station: it does neither, and needs no yard figures.",
        kind="choice", choices=("yard", "station"), default="yard", may_be_absent=True, detail=True)
    longitude: float | None = declare(
        "Longitude", "Degrees east, for a map in true proportions.",
        low=-1e9, high=1e9, may_be_absent=True, detail=True, models=(), aliases=("lon", "经度", "долгота"))
    latitude: float | None = declare(
        "Latitude", "Degrees north.",
        low=-1e9, high=1e9, may_be_absent=True, detail=True, models=(), aliases=("lat", "纬度", "широта"))


@dataclass(frozen=True)
class Section:
    """One row of the sections table."""

    start: str = declare(
        "From", "The station at one end. A row serves both directions, unless another has its ends swapped.",
        name="from", kind="text",
        aliases=("from station", "start", "起点", "起点站", "发站", "от", "от станции", "начало"))
    end: str = declare(
        "To", "The station at the other end.",
        name="to", kind="text", aliases=("to station", "end", "终点", "终点站", "到站", "до", "до станции", "конец"))
    district_hours: float = declare(
        "District train", "The trip time of a district train.", "h",
        low=0.0001, high=10000, brief="District (h)",
        aliases=("trip time of district trains", "district time", "区段列车旅行时间", "время участкового поезда"))
    pickup_hours: float | None = declare(
        "Pickup train", "The trip time of a pickup train. Blank means that none runs.", "h",
        high=10000, may_be_blank=True, brief="Pickup (h)",
        aliases=("trip time of pick-up trains", "pickup time", "摘挂列车旅行时间", "время сборного поезда"))
    critical_flow_forward: float | None = declare(
        "Critical flow forward", "Cars a day from which a district train runs, From → To. Blank means calculated.",
        "cars/day",
        may_be_absent=True, brief="Critical → (cars/day)", aliases=("上行临界车流",))
    critical_flow_backward: float | None = declare(
        "Critical flow backward", "The same for To → From.", "cars/day",
        may_be_absent=True, brief="Critical ← (cars/day)", aliases=("下行临界车流",))
    km: float | None = declare(
        "Length", "The section's length.", "km",
        high=1e5, may_be_absent=True, detail=True, aliases=("distance", "kilometres", "里程", "距离", "км", "длина"))
    line_capacity: float | None = declare(
        "Line capacity", "Freight trains a day in each direction. Blank means no limit.", "trains/day",
        may_be_absent=True, detail=True, brief="Line (trains/day)", aliases=("通过能力", "пропускная способность"))
    one_way: str = declare(
        "One way", "yes: trains run only From → To.",
        kind="choice", choices=("no", "yes"), default="no", may_be_absent=True, detail=True)


@dataclass(frozen=True)
class Commodity:
    """One row of the commodities table."""

    name: str = declare(
        "Commodity", "What is carried, as the flows name it.",
        name="commodity", kind="text", aliases=("goods", "cargo", "product", "品类", "货物品类", "груз", "род груза"))
    tonnes_per_car: float | None = declare(
        "Tonnes per car", "The load of one car. It is needed where flows are in tonnes.", "t",
        low=0.001, may_be_absent=True, aliases=("load", "静载重", "статическая нагрузка"))
    unit_train_size: float | None = declare(
        "Unit train size", "Cars in a train that runs through with this alone. Blank means that its cars are sorted.",
        "cars", low=1, high=10000, may_be_absent=True)
    empty_return: float = declare(
        "Empty return", "Empty cars sent back for each loaded one.",
        kind="share", high=10, default=0.0, may_be_absent=True)


@dataclass(frozen=True)
class Settings:
    """The settings table."""

    train_size: float = declare(
        "Train size", "Cars in one train.", "cars",
        low=1, high=10000, topic="trains", has_flag=False,
        aliases=("cars per train", "列车编成辆数", "编成辆数", "состав поезда"))
    track_rule: str = declare(
        "Track rule",
        "pooled: a station's cars share all its tracks. whole: each block takes whole tracks of its own.",
        kind="choice", choices=("pooled", "whole"), default="pooled", may_be_absent=True, topic="trains")
    car_km_cost: float = declare(
        "Cost of a car-km", "Car-hours charged for one car-km, beside the running time, when paths are chosen.",
        high=10, default=0.0, may_be_absent=True, topic="trains", detail=True)
    max_detour: float = declare(
        "Maximum detour", "A flow may run this many times its default path: 1.2 is 20% more, and 1 is no detour.",
        low=1, high=10, default=1.0, may_be_absent=True, topic="trains", detail=True)
    fluctuation: float = declare(
        "Fluctuation", "How far each flow moves either side of its mean from day to day.",
        kind="share", high=1, default=0.1, may_be_absent=True, topic="demand", models=("omdd", "joint"))
    correlation: float = declare(
        "Flows move together", "0: each flow moves on its own. 1: all are high, or low, on the same days.",
        kind="share", high=1, default=0.0, may_be_absent=True, topic="demand", models=("omdd", "joint"))
    demand: str = declare(
        "Demand from", "history: use the case's history if it has one. flows: use the matrix and ranges.",
        kind="choice", choices=("history", "flows"), default="history", may_be_absent=True, topic="demand",
        has_flag=False)
    held_out_share: float = declare(
        "Days held out", "The share of the history, its latest days, kept back to test the plan.",
        kind="share", high=0.9, default=0.25, may_be_absent=True, topic="demand")
    alpha: float = declare(
        "α, cost confidence", "OMDD minimises G, the daily cost that is not exceeded on this share of days.",
        kind="share", low=0.5, high=0.9999, default=0.96, may_be_absent=True, topic="reliability", models=("omdd",))
    beta: float = declare(
        "β, tracks hold", "Under OMDD, each station's tracks must be enough on this share of days.",
        kind="share", low=0.5, high=1, default=0.95, may_be_absent=True, topic="reliability", models=("omdd",))
    gamma: float = declare(
        "γ, sorting holds", "Under OMDD, each station's sorting and each line must keep up on this share of days.",
        kind="share", low=0.5, high=1, default=0.95, may_be_absent=True, topic="reliability", models=("omdd",))
    target: float = declare(
        "Target satisfying rate", "The joint model's plan must hold everywhere on this share of days.",
        kind="share", low=0.01, high=0.9999, default=0.95, may_be_absent=True, topic="reliability",
        models=("joint",))
    min_direct_cars: float = declare(
        "Minimum cars for a direct block", "No direct block may run with fewer cars than this.", "cars/day",
        default=0.0, may_be_absent=True, aliases=("least cars for a direct block",))
    min_direct_sections: int = declare(
        "Minimum sections for a direct block", "No direct block may pass fewer sections than this.",
        kind="whole", default=0, may_be_absent=True)
    max_changes: int | None = declare(
        "Maximum changes", "Blocks opened plus blocks closed against the baseline plan.",
        kind="whole", may_be_absent=True, aliases=("most changes",))
    time_limit: float = declare(
        "Time limit", "The longest that one solve may take.", "s",
        low=0.1, high=86400, default=60.0, may_be_absent=True, topic="solving", models=())
    seed: int = declare(
        "Seed", "Starts the random numbers of the search and of the simulated days.",
        kind="whole", high=2**32 - 1, default=0, may_be_absent=True, topic="solving", models=())
    effort: float | None = declare(
        "Effort",
        "Counted work for one solve, about a second a unit, so that it can be repeated. The time limit caps it.",
        low=0.1, high=86400, may_be_absent=True, topic="solving", models=())
    workers: int | None = declare(
        "Workers", "The processor cores that one solve uses. Blank means all.",
        kind="whole", low=1, high=MAX_WORKERS, may_be_absent=True, topic="solving", models=())
    car_hour_price: float | None = declare(
        "Price of a car-hour", "With it, costs and savings are also shown in money, for a year of 365 days.",
        high=1e9, may_be_absent=True, topic="prices", models=())
    currency: str | None = declare(
        "Currency", "The name or sign of that money.",
        kind="text", longest=12, may_be_absent=True, topic="prices", models=())
    allow_overloads: str = declare(
        "Allow overloads", "yes: where no plan keeps the limits, raise them as little as possible. Rules still hold.",
        kind="choice", choices=("no", "yes"), default="no", may_be_absent=True, topic="solving", models=())
    backlog_days: int = declare(
        "Backlog cleared after", "Cars that wait at an overloaded yard or line are taken to be cleared this often.",
        "days", kind="whole", low=1, high=366, default=30, may_be_absent=True, topic="reliability", models=())


STATIONS, SECTIONS, SETTINGS = columns_of(Station), columns_of(Section), columns_of(Settings)
COMMODITIES = columns_of(Commodity)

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
COMMODITY = replace(COMMODITIES[0], may_be_absent=True, help="What is carried: a row of the commodities table.")
TONNES = Column("tonnes", "Tonnes", "Tonnes a day, in place of cars.", "t/day", high=1e12, default=0.0,
                may_be_absent=True, aliases=("tons", "tonnage", "net tonnes", "tonnes per day",
                                             "吨数", "тонн", "тонны"))

FLOWS = (ORIGIN, DESTINATION, CARS)
SHIPMENTS = (ORIGIN, DESTINATION, COMMODITY, CARS, TONNES)
HISTORY = (DATE, ORIGIN, DESTINATION, CARS)
RANGES = (ORIGIN, DESTINATION, RANGE)

ALIASES = (
    Column("alias", "Alias", "Another name in the flows, such as a siding or a place beyond a border station.",
           kind="text", aliases=("other name", "别名")),
    Column("station", "Station", "The station that it stands for.", kind="text", aliases=("车站", "станция")),
)
RULES = (
    Column("rule", "Rule", "pin: the block must run. ban: it must not.", kind="choice", choices=("pin", "ban")),
    Column("from", "From", "The station that makes up the block.", kind="text", aliases=ORIGIN.aliases),
    Column("to", "To", "The station where the block ends.", kind="text", aliases=DESTINATION.aliases),
)
ROUTES = (
    Column("from", "From", "Where the block or unit train starts.", kind="text", aliases=ORIGIN.aliases),
    Column("to", "To", "Where it ends.", kind="text", aliases=DESTINATION.aliases),
    Column("via", "Via", "Stations that it must pass, in order, with commas between them. One is enough.", kind="text",
           may_be_blank=True, longest=LONGEST_ROUTE, aliases=("route", "path", "经由", "径路", "через", "маршрут")),
)
ROUTE = Column("route", "Route", "The stations that the block to Next passes. Blank means its default path.",
               kind="text", may_be_absent=True, longest=LONGEST_ROUTE, aliases=("径路", "маршрут"))

ROUTING = (
    Column("station", "Station", "Where the cars stand.", kind="text", aliases=("at", "origin", "车站", "станция")),
    DESTINATION,
    Column("next", "Next", "The next station that sorts them, or their destination.", kind="text",
           aliases=("next station", "via", "下一改编站", "следующая станция")),
)

# fmt: on

SETTING = {column.name: column for column in SETTINGS}


def parse_settings(values: Mapping[str, Any]) -> Settings:
    """Raises InputError with every fault."""
    faults = [Fault(_unknown_setting(name), "settings", name) for name in values if name not in SETTING]
    parsed = {}
    for name, column in SETTING.items():
        try:
            parsed[name] = column.parse(values.get(name))
        except BadCell as error:
            faults.append(Fault(error.message, "settings", name, "value"))
    if faults:
        raise InputError(faults)
    return Settings(**parsed)


def _unknown_setting(name: str) -> Message:
    hint = Names(SETTING).hint(name) or Message("remove_row", "Remove the row.")
    return Message("unknown_setting", "'{name}' is not a setting. {hint}", name=name, hint=hint)


def in_use(declared: Sequence[Column], frame: pd.DataFrame) -> tuple[Column, ...]:
    """The columns without the details of a whole railway, unless the table has any of those."""
    details = [column for column in declared if column.detail and column.name in frame]
    used = any(not is_blank(cell) and cell != c.default for c in details for cell in frame[c.name].unique())
    return tuple(column for column in declared if used or not column.detail)
