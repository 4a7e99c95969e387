"""Every input column and setting, declared once for the readers, grids, template, flags, fingerprints and docs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from tfp_core.model.column import BadCell, Column, columns_of, declare, declare_later, is_blank
from tfp_core.model.errors import Fault, InputError
from tfp_core.model.names import Names
from tfp_core.words import Message, Phrase, option_keys, together

MAX_YARDS, MAX_STATIONS = 400, 10_000
MAX_WORKERS = 256
MOST_CARS = 1e6
# Characters: what a spreadsheet's cell holds.
LONGEST_ROUTE = 32_000
# Trains a week.
_RAREST, _MOST_A_WEEK = 0.01, 1000
_HOURS, _CARS_A_DAY = Phrase("h"), Phrase("cars/day")


# fmt: off
@dataclass(frozen=True)
class Station:
    """One row of the stations table. The figures `of_yards` are None at a station that is no yard and has none."""

    name: str = declare(
        Phrase("Station"), Phrase("The station's name or code."),
        name="station", kind="text",
        aliases=("yard", "station name", "车站", "站名", "技术站", "станция", "название"))
    assembling_parameter: float = declare(
        Phrase("Accumulation parameter"),
        Phrase("Times the train size, the car-hours a day spent gathering cars for one block."), _HOURS,
        high=1000, of_yards=True, brief=Phrase("Accumulation (h)"), released="Assembling parameter",
        aliases=("accumulation parameter", "集结参数", "集结系数", "параметр накопления"))
    pickup_assembling_hours: float = declare(
        Phrase("Pickup wait"), Phrase("How long a car waits here for a pickup train."), _HOURS,
        high=1000, of_yards=True, released="Pickup assembling",
        aliases=("assembling time", "pickup assembling time", "集结时间", "摘挂集结时间", "время накопления"))
    reclassification_hours: float = declare(
        Phrase("Sorting time"),
        Phrase("The extra time for each car that is sorted here on its way. Leave out accumulation, which is counted "
               "apart: take the dwell of a sorted car, less that of a car that passes, less its wait for a train."),
        _HOURS,
        high=1000, of_yards=True, brief=Phrase("Sorting (h)"), released="Reclassification",
        aliases=("reclassification time", "改编时间", "改编作业时间", "время переработки"))
    classification_capacity: float | None = declare(
        Phrase("Sorting capacity"), Phrase("Cars a day that the yard can sort. Blank means no limit."), _CARS_A_DAY,
        high=1e9, may_be_absent=True, brief=Phrase("Capacity (cars/day)"), released="Classification capacity",
        aliases=("capacity", "改编能力", "перерабатывающая способность"))
    capacity_utilization: float = declare(
        Phrase("Capacity utilization"), Phrase("The share of that capacity which the plan may use."),
        kind="share", high=1, default=1.0, may_be_absent=True, brief=Phrase("Utilization"),
        aliases=("utilization", "utilisation", "capacity utilisation", "能力利用率", "коэффициент использования"))
    tracks: int | None = declare(
        Phrase("Tracks"), Phrase("The number of sorting tracks. Blank means no limit."),
        kind="whole", may_be_absent=True,
        aliases=("track number", "number of tracks", "股道数", "调车线数", "пути", "число путей"))
    cars_per_track: float = declare(
        Phrase("Cars per track"), Phrase("Cars a day that one track can take."), _CARS_A_DAY,
        low=1, default=200.0, may_be_absent=True, brief=Phrase("Cars/track"),
        aliases=("每股道容车数", "вагонов на путь"))
    x: float | None = declare(
        Phrase("X"), Phrase("Position on the map, west to east, in any unit."),
        low=-1e9, high=1e9, may_be_absent=True, models=())
    y: float | None = declare(
        Phrase("Y"), Phrase("Position on the map, south to north, in any unit."),
        low=-1e9, high=1e9, may_be_absent=True, models=())
    max_blocks: int | None = declare(
        Phrase("Maximum blocks"),
        Phrase("The maximum number of blocks that it makes up, pickups too. Blank means no limit."),
        kind="whole", may_be_absent=True, aliases=("most blocks", "最多去向数", "число назначений"))
    long_name: str | None = declare(
        Phrase("Name"), Phrase("A long name or a second code, which the other tables may use."),
        name="name", kind="text", may_be_absent=True, detail=True, aliases=("long name", "full name", "全称"))
    kind: str = declare(
        Phrase("Kind"),
        Phrase("yard: it sorts cars and makes up blocks. station: it does neither, and needs no yard figures."),
        kind="choice", choices=("yard", "station"), default="yard", may_be_absent=True, detail=True)
    longitude: float | None = declare(
        Phrase("Longitude"), Phrase("Degrees east, for a map in true proportions."),
        low=-1e9, high=1e9, may_be_absent=True, detail=True, models=(), aliases=("lon", "经度", "долгота"))
    latitude: float | None = declare(
        Phrase("Latitude"), Phrase("Degrees north."),
        low=-1e9, high=1e9, may_be_absent=True, detail=True, models=(), aliases=("lat", "纬度", "широта"))


@dataclass(frozen=True)
class Section:
    """One row of the sections table."""

    start: str = declare(
        Phrase("From"),
        Phrase("The station at one end. A row serves both directions, unless another has its ends swapped."),
        name="from", kind="text",
        aliases=("from station", "start", "起点", "起点站", "发站", "от", "от станции", "начало"))
    end: str = declare(
        Phrase("To"), Phrase("The station at the other end."),
        name="to", kind="text", aliases=("to station", "end", "终点", "终点站", "到站", "до", "до станции", "конец"))
    district_hours: float = declare(
        Phrase("District train"), Phrase("The trip time of a district train."), _HOURS,
        low=0.0001, high=10000, brief=Phrase("District (h)"),
        aliases=("trip time of district trains", "district time", "区段列车旅行时间", "время участкового поезда"))
    pickup_hours: float | None = declare(
        Phrase("Pickup train"), Phrase("The trip time of a pickup train. Blank means that none runs."), _HOURS,
        high=10000, may_be_blank=True, brief=Phrase("Pickup (h)"),
        aliases=("trip time of pick-up trains", "pickup time", "摘挂列车旅行时间", "время сборного поезда"))
    critical_flow_forward: float | None = declare(
        Phrase("Critical flow forward"),
        Phrase("Cars a day from which a district train runs, From → To. Blank means calculated."),
        _CARS_A_DAY,
        may_be_absent=True, brief=Phrase("Critical → (cars/day)"), aliases=("上行临界车流",))
    critical_flow_backward: float | None = declare(
        Phrase("Critical flow backward"), Phrase("The same for To → From."), _CARS_A_DAY,
        may_be_absent=True, brief=Phrase("Critical ← (cars/day)"), aliases=("下行临界车流",))
    km: float | None = declare(
        Phrase("Length"), Phrase("The section's length."), Phrase("km"),
        high=1e5, may_be_absent=True, detail=True, aliases=("distance", "kilometres", "里程", "距离", "км", "длина"))
    line_capacity: float | None = declare(
        Phrase("Line capacity"), Phrase("Freight trains a day in each direction. Blank means no limit."),
        Phrase("trains/day"),
        may_be_absent=True, detail=True, brief=Phrase("Line (trains/day)"),
        aliases=("通过能力", "пропускная способность"))
    one_way: str = declare(
        Phrase("One way"), Phrase("yes: trains run only From → To."),
        kind="choice", choices=("no", "yes"), default="no", may_be_absent=True, detail=True)
    pickups_a_week: float | None = declare_later(
        Phrase("Pickups a week"), Phrase("How often the pickup train runs. Blank means as in the settings."),
        low=_RAREST, high=_MOST_A_WEEK, detail=True, aliases=("pickups per week", "pickup frequency"))


@dataclass(frozen=True)
class Commodity:
    """One row of the commodities table."""

    name: str = declare(
        Phrase("Commodity"), Phrase("What is carried, as the flows name it."),
        name="commodity", kind="text", aliases=("goods", "cargo", "product", "品类", "货物品类", "груз", "род груза"))
    tonnes_per_car: float | None = declare(
        Phrase("Tonnes per car"), Phrase("The load of one car. It is needed where flows are in tonnes."), Phrase("t"),
        low=0.001, may_be_absent=True, aliases=("load", "静载重", "статическая нагрузка"))
    unit_train_size: float | None = declare(
        Phrase("Unit train size"),
        Phrase("Cars in a train that runs through with this alone. Blank means that its cars are sorted."),
        Phrase("cars"), low=1, high=10000, may_be_absent=True)
    empty_return: float = declare(
        Phrase("Empty return"), Phrase("Empty cars sent back for each loaded one."),
        kind="share", high=10, default=0.0, may_be_absent=True)
    max_sorts: int | None = declare_later(
        Phrase("Maximum sorts"), Phrase("Its loaded cars may not be sorted more often than this on their way."),
        kind="whole", high=MAX_YARDS)
    max_hours: float | None = declare_later(
        Phrase("Maximum hours"), Phrase("Its loaded flows that take longer from door to door are listed as late."),
        _HOURS, low=0.01, high=1e5, models=(), aliases=("max hours", "delivery time", "运到期限", "срок доставки"))


@dataclass(frozen=True)
class Settings:
    """The settings table."""

    train_size: float = declare(
        Phrase("Train size"), Phrase("Cars in one train."), Phrase("cars"),
        low=1, high=10000, topic="trains",
        aliases=("cars per train", "列车编成辆数", "编成辆数", "состав поезда"))
    track_rule: str = declare(
        Phrase("Track rule"),
        Phrase("pooled: a yard's cars share all its tracks. whole: each block takes whole tracks of its own."),
        kind="choice", choices=("pooled", "whole"), default="pooled", may_be_absent=True, topic="trains")
    car_km_cost: float = declare(
        Phrase("Cost of a car-km"),
        Phrase("Car-hours charged for one car-km, beside the running time, when paths are chosen."),
        high=10, default=0.0, may_be_absent=True, topic="trains", detail=True)
    max_detour: float = declare(
        Phrase("Maximum detour"),
        Phrase("A flow may run this many times its default path: 1.2 is 20% more, and 1 is no detour."),
        low=1, high=10, default=1.0, may_be_absent=True, topic="trains", detail=True)
    fluctuation: float = declare(
        Phrase("Fluctuation"), Phrase("How far each flow moves either side of its mean from day to day."),
        kind="share", high=1, default=0.1, may_be_absent=True, topic="demand", models=("omdd", "joint"))
    correlation: float = declare(
        Phrase("Flows move together"),
        Phrase("0: each flow moves on its own. 1: all are high, or low, on the same days."),
        kind="share", high=1, default=0.0, may_be_absent=True, topic="demand", models=("omdd", "joint"))
    demand: str = declare(
        Phrase("Demand from"),
        Phrase("history: use the case's history if it has one. flows: use the matrix and ranges."),
        kind="choice", choices=("history", "flows"), default="history", may_be_absent=True, topic="demand",
        has_flag=False)
    held_out_share: float = declare(
        Phrase("Later days kept for the test"),
        Phrase("The share of the history, its latest days, kept back to test the plan."),
        kind="share", high=0.9, default=0.25, may_be_absent=True, topic="demand", released="Days held out")
    alpha: float = declare(
        Phrase("α, cost confidence"),
        Phrase("OMDD minimises G, the daily cost that is not exceeded on this share of days."),
        kind="share", low=0.5, high=0.9999, default=0.96, may_be_absent=True, topic="reliability", models=("omdd",))
    beta: float = declare(
        Phrase("β, tracks hold"), Phrase("Under OMDD, each yard's tracks must be enough on this share of days."),
        kind="share", low=0.5, high=1, default=0.95, may_be_absent=True, topic="reliability", models=("omdd",))
    gamma: float = declare(
        Phrase("γ, sorting holds"),
        Phrase("Under OMDD, each yard's sorting and each line must keep up on this share of days."),
        kind="share", low=0.5, high=1, default=0.95, may_be_absent=True, topic="reliability", models=("omdd",))
    target: float = declare(
        Phrase("Target satisfying rate"), Phrase("The joint model's plan must hold everywhere on this share of days."),
        kind="share", low=0.01, high=0.9999, default=0.95, may_be_absent=True, topic="reliability",
        models=("joint",))
    min_direct_cars: float = declare(
        Phrase("Minimum cars for a direct block"), Phrase("No direct block may run with fewer cars than this."),
        _CARS_A_DAY,
        default=0.0, may_be_absent=True, aliases=("least cars for a direct block",))
    min_direct_sections: int = declare(
        Phrase("Minimum sections for a direct block"), Phrase("No direct block may pass fewer sections than this."),
        kind="whole", default=0, may_be_absent=True)
    max_changes: int | None = declare(
        Phrase("Maximum changes"), Phrase("Blocks opened plus blocks closed against today's plan."),
        kind="whole", may_be_absent=True, aliases=("most changes",))
    time_limit: float = declare(
        Phrase("Time limit"), Phrase("The longest that one solve may take."), Phrase("s"),
        low=0.1, high=86400, default=60.0, may_be_absent=True, topic="solving", models=())
    seed: int = declare(
        Phrase("Seed"), Phrase("Starts the random numbers of the search and of the simulated days."),
        kind="whole", high=2**32 - 1, default=0, may_be_absent=True, topic="solving", models=())
    effort: float | None = declare(
        Phrase("Effort"),
        Phrase("Counted work for one solve, about a second a unit, so that it can be repeated. "
               "The time limit caps it."),
        low=0.1, high=86400, may_be_absent=True, topic="solving", models=())
    workers: int | None = declare(
        Phrase("Workers"), Phrase("The processor cores that one solve uses. Blank means all."),
        kind="whole", low=1, high=MAX_WORKERS, may_be_absent=True, topic="solving", models=())
    car_hour_price: float | None = declare(
        Phrase("Price of a car-hour"),
        Phrase("With it, costs and savings are also shown in money, for a year of 365 days."),
        high=1e9, may_be_absent=True, topic="prices", models=())
    currency: str | None = declare(
        Phrase("Currency"), Phrase("The name or sign of that money."),
        kind="text", longest=12, may_be_absent=True, topic="prices", models=())
    allow_overloads: str = declare(
        Phrase("Allow overloads"),
        Phrase("yes: where no plan keeps the limits, raise them as little as possible. Rules still hold."),
        kind="choice", choices=("no", "yes"), default="no", may_be_absent=True, topic="solving", models=())
    backlog_days: int = declare(
        Phrase("Backlog cleared after"),
        Phrase("Cars that wait at an overloaded yard or line are taken to be cleared this often."),
        Phrase("days"), kind="whole", low=1, high=366, default=30, may_be_absent=True, topic="reliability", models=())
    max_sorts: int | None = declare(
        Phrase("Maximum sorts"), Phrase("No flow may be sorted more often than this on its way."),
        kind="whole", high=MAX_YARDS, may_be_absent=True)
    train_hour_cost: float | None = declare(
        Phrase("Cost of a train-hour"),
        Phrase("What one hour of a train costs, with its locomotive and crew. With it, trains may leave short. "
               "Blank means that they leave only when full."),
        Phrase("car-hours"), low=0.01, may_be_absent=True, topic="frequency")
    min_trains_a_week: float = declare(
        Phrase("Minimum trains a week"),
        Phrase("No direct or district train leaves less often, full or not. It needs the cost of a train-hour."),
        high=_MOST_A_WEEK, default=0.0, may_be_absent=True, topic="frequency")
    pickups_a_week: float | None = declare(
        Phrase("Pickups a week"),
        Phrase("How often the pickup runs where a section does not say. Cars wait half the time between two, or the "
               "yard's pickup wait if that is longer."),
        low=_RAREST, high=_MOST_A_WEEK, may_be_absent=True, topic="frequency")
    horizon: int | None = declare(
        Phrase("Months the plan must last"),
        Phrase("Plans are then made for a forecast from the history, and for its errors. "
               "Blank takes the history as it is."),
        kind="whole", low=1, high=120, may_be_absent=True, topic="demand")
    window: int | None = declare(
        Phrase("Months to learn from"),
        Phrase("The latest months of the history from which that forecast is made. "
               "Blank means 36, or three times the horizon if that is more."),
        kind="whole", low=7, high=1200, may_be_absent=True, topic="demand")


STATIONS, SECTIONS, SETTINGS = columns_of(Station), columns_of(Section), columns_of(Settings)
COMMODITIES = columns_of(Commodity)

ORIGIN = Column("origin", Phrase("Origin"), Phrase("The station where the cars start."), kind="text",
                aliases=("from", "from station", "source", "o", "发", "发站", "始发站", "起点",
                         "origin station", "origin yard", "发送站", "出发站", "ст отправления",
                         "откуда", "со станции", "станция отправления", "отправление"))
DESTINATION = Column("destination", Phrase("Destination"), Phrase("The station that the cars are bound for."),
                     kind="text",
                     aliases=("to", "to station", "dest", "d", "到", "到站", "终到站", "终点",
                              "destination station", "destination yard", "到达站", "目的站", "ст назначения",
                              "куда", "на станцию", "станция назначения", "назначение"))
CARS = Column("cars", Phrase("Cars"), Phrase("Cars a day."), _CARS_A_DAY, high=MOST_CARS, default=0.0,
              may_be_blank=True,
              aliases=("wagons", "railcars", "flow", "volume", "cars per day", "车数", "车流", "车流量",
                       "cars a day", "daily cars", "wagons per day", "number of cars", "number of wagons", "car count",
                       "carloads", "辆数", "日均车数", "количество вагонов", "кол-во вагонов", "число вагонов",
                       "вагоны", "вагонов", "вагонопоток"))
DATE = Column("date", Phrase("Date"), Phrase("The day, or the month, on which the cars were offered."), kind="text",
              aliases=("day", "month", "period", "日期", "月份", "дата", "день", "месяц"))
RANGE = Column("range", Phrase("Range"), Phrase("How far this flow moves either side of its mean: 0.2 is ±20%."),
               kind="share", high=1,
               may_be_blank=True, aliases=("fluctuation", "波动", "波动范围", "колебание"))
COMMODITY = replace(COMMODITIES[0], may_be_absent=True, help=Phrase("What is carried: a row of the commodities table."))
TONNES = Column("tonnes", Phrase("Tonnes"), Phrase("Tonnes a day, in place of cars."), Phrase("t/day"),
                high=1e12, default=0.0,
                may_be_absent=True, aliases=("tons", "tonnage", "net tonnes", "tonnes per day",
                                             "吨数", "тонн", "тонны"))

FLOWS = (ORIGIN, DESTINATION, CARS)
SHIPMENTS = (ORIGIN, DESTINATION, COMMODITY, CARS, TONNES)
HISTORY = (DATE, ORIGIN, DESTINATION, CARS)
RANGES = (ORIGIN, DESTINATION, RANGE)
OVERRULES = (
    ORIGIN,
    DESTINATION,
    replace(COMMODITY, help=Phrase("What is carried. Blank means all that goes between the two.")),
    replace(CARS, default=None, help=Phrase("Cars a day to plan for, whatever the history says. 0 closes the flow.")),
    replace(TONNES, default=None),
)

ALIASES = (
    Column("alias", Phrase("Alias"),
           Phrase("Another name in the flows, such as a siding or a place beyond a border station."),
           kind="text", aliases=("other name", "别名")),
    Column("station", Phrase("Station"), Phrase("The station that it stands for."), kind="text",
           aliases=("车站", "станция")),
)
RULES = (
    Column("rule", Phrase("Rule"), Phrase("pin: the block must run. ban: it must not."),
           kind="choice", choices=("pin", "ban")),
    Column("from", Phrase("From"), Phrase("The yard that makes up the block."), kind="text", aliases=ORIGIN.aliases),
    Column("to", Phrase("To"), Phrase("The yard where the block ends."), kind="text", aliases=DESTINATION.aliases),
)
ROUTES = (
    Column("from", Phrase("From"), Phrase("Where the block or unit train starts."), kind="text",
           aliases=ORIGIN.aliases),
    Column("to", Phrase("To"), Phrase("Where it ends."), kind="text", aliases=DESTINATION.aliases),
    Column("via", Phrase("Via"),
           Phrase("Stations that it must pass, in order, with commas between them. One is enough."), kind="text",
           may_be_blank=True, longest=LONGEST_ROUTE, aliases=("route", "path", "经由", "径路", "через", "маршрут")),
)
ROUTE = Column("route", Phrase("Route"),
               Phrase("The stations that the block to Next passes. Blank means its default path."),
               kind="text", may_be_absent=True, longest=LONGEST_ROUTE, aliases=("径路", "маршрут"))

ROUTING = (
    Column("station", Phrase("Station"), Phrase("Where the cars stand."), kind="text",
           aliases=("at", "origin", "车站", "станция")),
    DESTINATION,
    Column("next", Phrase("Next"), Phrase("The next yard that sorts them, or their destination."), kind="text",
           aliases=("next station", "via", "下一改编站", "следующая станция")),
)

# fmt: on

SETTING = {column.name: column for column in SETTINGS}
# The tables that are kept as rows, and in each the columns that tell its rows apart.
ROW_TABLES = {
    "stations": (STATIONS, ("station",)),
    "sections": (SECTIONS, ("from", "to")),
    "commodities": (COMMODITIES, ("commodity",)),
    "aliases": (ALIASES, ("alias",)),
    "ranges": (RANGES, ("origin", "destination")),
    "overrules": (OVERRULES, ("origin", "destination", "commodity")),
    "rules": (RULES, ("from", "to")),
    "routes": (ROUTES, ("from", "to")),
    "shipments": (SHIPMENTS, ("origin", "destination", "commodity")),
}


def parse_settings(values: Mapping[str, Any]) -> Settings:
    """Raises InputError with every fault."""
    faults = [Fault(_unknown_setting(name), "settings", name) for name in values if name not in SETTING]
    parsed = {}
    for name, column in SETTING.items():
        try:
            parsed[name] = column.parse(values.get(name))
        except BadCell as error:
            faults.append(Fault(error.message, "settings", name, "value"))
    if parsed.get("min_trains_a_week") and is_blank(values.get("train_hour_cost")):
        template = (
            "A minimum of trains a week makes trains leave short, so it needs the cost of a train-hour. "
            "Enter that, or set the minimum to 0."
        )
        message = together(Message("frequency_needs_cost", template), option_keys("train_hour_cost"))
        faults.append(Fault(message, "settings", "min_trains_a_week", "value"))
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
