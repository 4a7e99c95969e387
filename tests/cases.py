"""Cases for the tests: one tiny one, seeded random ones, and the paper's published plans."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pandas as pd

from tests.brute_force import Oracle
from tests.railway_reading import RailwayReading
from tests.rules.readings import READINGS, Draw
from tfp_core import Plan, load_case
from tfp_core.model import schema
from tfp_core.model.history import History
from tfp_core.model.schema import ALIASES, COMMODITIES, SECTIONS, SHIPMENTS, STATIONS
from tfp_core.model.unchecked import Tables, table_of, tables_of
from tfp_core.model.validation import build_case


def tiny_tables(names="ABC"):
    """A line A–B–C. A block costs 500, sorting 4 a car, a pickup 5 a car, so the critical flow is 100."""
    a, b, c = names
    return Tables(
        "tiny",
        table_of(STATIONS, [(name, 10, 3, 4, 150, 1, 3, 200, None, None, None) for name in names]),
        table_of(SECTIONS, [(a, b, 2, 4, None, None), (b, c, 3, 5, None, None)]),
        pd.DataFrame([[0, 120, 60], [0, 0, 30], [200, 0, 0]], index=list(names), columns=list(names)),
        {"train_size": 50},
    )


def tiny(**settings):
    return build_case(tiny_tables()).with_settings(**settings)


def china8(**settings):
    return load_case("china8").with_settings(**settings)


def with_station(case, name, **fields):
    tables = tables_of(case)
    for field, value in fields.items():
        tables.stations.loc[tables.stations.station == name, field] = value
    return build_case(tables)


def random_case(seed, most_plans=1500, /, **settings):
    """Four to six stations, with loops, zero and fractional flows, free and missing pickups, and any limits."""
    rng = random.Random(seed)
    while True:
        case = _draw(rng).with_settings(**settings)
        oracle = Oracle(case)
        cells = {(i, d) for o, d in oracle.flows for i in oracle.paths[o][d][:-1]}
        if 6 <= math.prod(len(oracle.paths[i][d]) - 1 for i, d in cells) <= most_plans:
            return case


def _draw(rng):
    names = [f"S{i}" for i in range(rng.randint(4, 6))]
    edges = {(names[rng.randrange(max(0, i - 2), i)], names[i]) for i in range(1, len(names))}
    edges |= {tuple(sorted(rng.sample(names, 2))) for _ in range(rng.randint(0, 1))}
    density, parts = rng.choice([0.3, 0.6, 1]), rng.choice([1, 1, 4])
    flows = np.array(
        [[rng.randint(parts, 160 * parts) / parts * (a != b and rng.random() < density) for b in names] for a in names]
    )
    free = rng.random() < 0.15
    stations = [
        (
            name,
            rng.randint(60, 120) / 10,
            0 if free else rng.randint(10, 30) / 10,
            rng.randint(10, 45) / 10,
            rng.choice([None, 0, rng.randint(30, 200), rng.randint(100, 400)]),
            rng.choice([1, 0.8]),
            rng.choice(
                [None, max(0, math.ceil(flows[i].sum() / 100) + rng.choice([0, 1, 1, 2, 3]) - (rng.random() < 0.05))]
            ),
            100,
            None,
            None,
            None,
        )
        for i, name in enumerate(names)
    ]
    sections = []
    for a, b in sorted(edges):
        hours = round(rng.uniform(1, 6), 5)
        pickup = hours if free else rng.choice([None, hours + 1, hours + 2.5])
        critical = [rng.choice([None, None, rng.randint(0, 250)]) if pickup else None for _ in "ab"]
        sections.append((a, b, hours, pickup, *critical))
    matrix = pd.DataFrame(flows, index=names, columns=names)
    return build_case(
        Tables("random", table_of(STATIONS, stations), table_of(SECTIONS, sections), matrix, {"train_size": 50})
    )


def uneven_case(seed, most_plans=1500, /, **settings):
    """A random case with flows from 0.004 to 300 cars a day, and stations that can sort none, a trace, or plenty."""
    rng, tables = random.Random(seed), tables_of(random_case(seed, most_plans, **settings))
    sizes = [[rng.choice([0.004, 0.03, 0.4, 7, 45, 300]) for _ in tables.flows] for _ in tables.flows]
    capacities = [rng.choice([0, 0.01, 0.05, 0.42, 8, 320, None]) for _ in tables.flows]
    stations = tables.stations.assign(classification_capacity=capacities, capacity_utilization=1, tracks=None)
    return build_case(replace(tables, stations=stations, flows=(tables.flows > 0) * np.array(sizes)))


def railway_tables(seed, stations=11, yards=4):
    """A ring with branches, one-way sections, two rows for some sections, other names, and every kind of traffic."""
    rng = random.Random(seed)
    names, ring = [f"S{i}" for i in range(stations)], rng.randint(3, stations - 2)
    is_yard = rng.sample([True] * yards + [False] * (stations - yards), stations)
    rows = []
    for name, yard in zip(names, is_yard, strict=True):
        figures = [rng.randint(60, 120) / 10, 2, rng.randint(10, 45) / 10, rng.choice([None, rng.randint(20, 200)])]
        rows.append(
            (name, *(figures if yard else [None] * 4), *[None] * 6, f"Long {name}", "yard" if yard else "station")
        )
    ends = [(names[i], names[(i + 1) % ring], rng.choice(["no", "yes"])) for i in range(ring)]
    ends += [(names[rng.randrange(max(0, i - 2), i)], names[i], "no") for i in range(ring, stations)]
    ends += [(b, a, "no") for a, b, one_way in ends if one_way == "no" and rng.random() < 0.3]
    sections = []
    for a, b, one_way in ends:
        hours = round(rng.uniform(0.5, 3), 5)
        pickup = None if rng.random() < 0.1 else hours + rng.choice([0.3, 1])
        sections.append((a, b, hours, pickup, None, None, rng.randint(10, 150), None, one_way))
    places = [*names, *(f"Long {name}" for name in names), "Siding", "Abroad"]
    flows = []
    for _ in range(rng.randint(6, 14)):
        commodity, cars = rng.choice(["ore", "steel", "steel", "boxes", "boxes", None]), rng.randint(4, 240) / 4
        flows.append(
            (
                *rng.sample(places, 2),
                commodity,
                *((None, cars * 50) if commodity and rng.random() < 0.6 else (cars, None)),
            )
        )
    return Tables(
        "railway",
        table_of(STATIONS, rows),
        table_of(SECTIONS, sections),
        settings={"train_size": 40, "car_km_cost": rng.choice([0, 0.02])},
        shipments=table_of(SHIPMENTS, flows),
        aliases=table_of(ALIASES, [("Siding", rng.choice(names))]),
        commodities=table_of(COMMODITIES, [("ore", 100, 80, 1), ("steel", 60, None, 0.5), ("boxes", 45)]),
    )


def random_railway(seed, room=(1.02, 1.4), **settings):
    """A third of its directions have a capacity, which is their mean trains times a number in the range `room`."""
    rng = random.Random(seed)
    tables = tables_of(build_case(railway_tables(seed, yards=rng.choice([4, 5]))).with_settings(**settings))
    trains = RailwayReading(build_case(tables)).trains
    for row, (a, b) in tables.sections[["from", "to"]].iterrows():
        if rng.random() < 0.33 and (most := max(sum(trains[way].values()) for way in ((a, b), (b, a)))):
            tables.sections.loc[row, "line_capacity"] = round(most * rng.uniform(*room), 2) + 0.005
    return build_case(tables)


def line(names, capacities, flows, **settings):
    """Stations in a row, two hours apart, with no limit on tracks. Costs are as in `tiny_tables`."""
    stations = [(n, 10, 3, 4, c, 1, None, 200, None, None, None) for n, c in zip(names, capacities, strict=True)]
    sections = [(a, b, 2, 4, None, None) for a, b in itertools.pairwise(names)]
    matrix = pd.DataFrame([[flows.get((a, b), 0) for b in names] for a in names], list(names), list(names))
    tables = table_of(STATIONS, stations), table_of(SECTIONS, sections), matrix
    return build_case(Tables("line", *tables, {"train_size": 50, **settings}))


def with_history(case, days):
    """`days` gives each pair's cars on consecutive days."""
    cars = np.array(list(days.values()), dtype=float).T
    return replace(case, history=History(np.datetime64("2025-01-01") + np.arange(len(cars)), tuple(days), cars))


RULES = tuple(READINGS)


def with_rule(case, rule, seed, reading=Oracle):
    return READINGS[rule].impose(case, Draw(reading(case), random.Random(seed)))


# Tables 10 and 11 of the paper, by station number: each block, its cars, and the flows that ride it.
PAPER_STATIONS = dict(zip("12345678", ["AK", "XA", "ZZ", "HD", "TJ", "YL", "ZMD", "HF"], strict=True))
_TABLE_10 = """
12 390 12 13 17; 14 178 14; 15 154 15; 16 186 16; 18 189 18; 23 476 23 13 63; 24 173 24; 25 155 25; 26 79 26;
27 448 27 17 28 67; 34 166 34; 35 144 35; 36 366 36 56; 37 242 37 57; 38 308 38 58; 45 86 45; 46 234 46; 47 333 47 48;
68 137 68; 78 422 78 28 48; 87 468 87 86 81; 85 178 85; 84 179 84; 83 156 83; 82 184 82; 76 291 76 86; 75 175 75;
74 136 74; 73 84 73; 72 152 72; 71 318 71 81; 65 185 65; 64 164 64; 62 333 62 63 67; 61 178 61; 54 156 54;
53 425 53 56 57 58; 52 305 52 51; 43 86 43; 42 149 42; 41 153 41; 32 328 32 31; 21 457 21 31 51"""


def _published(text):
    def pair(digits):
        return PAPER_STATIONS[digits[0]], PAPER_STATIONS[digits[1]]

    rows = (row.split() for row in text.split(";"))
    return {pair(block): (int(cars), {pair(flow) for flow in flows}) for block, cars, *flows in rows}


TABLE_10 = _published(_TABLE_10)
TABLE_11 = TABLE_10 | _published("32 182 32; 31 146 31; 21 311 21 51")
PAPER_PICKUPS = {("XA", "YL"), ("HD", "TJ"), ("ZMD", "ZZ"), ("HD", "ZZ")}


def published_plan(table):
    return Plan.from_routing(sorted({(i, flow[1], k) for (i, k), (_, flows) in table.items() for flow in flows}))


def as_published(evaluation):
    return {(b.start, b.end): (b.cars, {(f.origin, f.destination) for f in b.flows}) for b in evaluation.blocks}


def plan_of(stops):
    return Plan.from_routing(sorted({(r[n], r[-1], r[n + 1]) for r in stops.values() for n in range(len(r) - 1)}))


def long_names(count):
    """A line of yards with no limits, whose names are long or look like markup."""
    names = [f"Екатеринбург-Сортировочный {n}" if n % 2 else f"<b>Port</b> & Docks {n}" for n in range(count)]
    return build_case(
        Tables(
            "R&D <script>alert(1)</script>",
            table_of(schema.STATIONS, [(name, 11, 2.5, 4, None, 1, None, 200) for name in names]),
            table_of(schema.SECTIONS, [(*names[n : n + 2], 3, 5) for n in range(count - 1)]),
            pd.DataFrame(
                np.random.default_rng(0).integers(20, 190, (count, count)) * (1 - np.eye(count)), names, names
            ),
            {"train_size": 50},
        )
    )


def with_frequencies(case, seed):
    """Trains from far cheaper to far dearer than their wait, minimums that may bind, and pickups that may be rare."""
    rng = random.Random(seed)
    sections = tuple(replace(s, pickups_a_week=rng.choice([None, None, 1, 5, 21])) for s in case.railway.sections)
    return replace(case, railway=replace(case.railway, sections=sections)).with_settings(
        train_hour_cost=rng.choice([3, 20, 50, 50, 150, 600]),
        min_trains_a_week=rng.choice([0, 0.5, 2.5, 3, 7, 14, 20]),
        pickups_a_week=rng.choice([None, 3, 14]),
    )


def thinned(case, factor=8):
    """The same case with its flows and its yards' capacities a few times smaller."""
    capacities = {s.name: s.classification_capacity for s in case.network.stations if s.classification_capacity}
    smaller = case.with_stations(
        {name: {"classification_capacity": each / factor} for name, each in capacities.items()}
    )
    return replace(smaller, flows=case.flows / factor)
