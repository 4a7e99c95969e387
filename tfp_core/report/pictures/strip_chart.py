"""The strip chart: one line of the network laid straight, with a bar under it for each block made up on it."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from tfp_core.evaluation.evaluator import Block, Evaluation
from tfp_core.model.network import Network
from tfp_core.report import sentences
from tfp_core.report.naming import Telling
from tfp_core.report.pictures import svg
from tfp_core.report.pictures.spacing import text_size, wrapped
from tfp_core.report.pictures.svg import FRAME, Picture
from tfp_core.report.verdict import risk
from tfp_core.words import Series, number, say

# A longer line is cut into parts, so that its names stay legible.
MOST_YARDS = 12
_MOST_NAMED, _ROW, _TEXT, _NAME, _SIDE, _STUB = 3, 27, 12, 14, 60, 12
Line = tuple[int, ...]


class _Bar(NamedTuple):
    """`start` and `end` are places on the line. Blocks that leave it at the same place share one bar."""

    start: int
    end: int
    blocks: list[Block]
    leaves: bool
    text: str


def _label(blocks: Sequence[Block], leaves: bool, name: Telling) -> str:
    """A bar's cars or, if it leaves the line, where its blocks go."""
    if not leaves:
        return number(blocks[0].cars, "cars")
    named, others = blocks[:_MOST_NAMED], blocks[_MOST_NAMED:]
    ends = [f"{name(block.end)[:30]} {number(block.cars, 'cars')}" for block in named]
    if others:
        ends.append(say("{count:,} more {cars:cars}", count=len(others), cars=sum(block.cars for block in others)))
    return say("to {yards:, }", yards=Series(ends))


def main_lines(network: Network, most_yards: int = MOST_YARDS) -> list[Line]:
    """Default paths that together pass every link between yards. Each passes the most links that are left."""
    left, lines = network.adjacent | network.adjacent.T, []
    goals = np.arange(len(left))
    while left.any():
        at, gain = np.tile(goals[:, None], len(left)), np.zeros(left.shape, dtype=int)
        for _ in range(most_yards - 1):
            onward = np.where(network.reachable[at, goals] & (at != goals), network.hop[at, goals], at)
            gain, at = gain + left[at, onward], onward
        gain *= at == goals
        if not gain.any():
            break
        # Of equal ones, the shortest.
        start, end = min(np.argwhere(gain == gain.max()).tolist(), key=lambda ends: network.distance[tuple(ends)])
        lines.append(line := tuple(network.path(start, end)))
        left[line[:-1], line[1:]] = left[line[1:], line[:-1]] = False
    return lines


def _bars(evaluation: Evaluation, line: Line, name: Telling) -> list[_Bar]:
    names = evaluation.case.stations
    place, yards = {names[k]: n for n, k in enumerate(line)}, set(names)
    groups: dict[tuple[int, int, str, bool], list[Block]] = {}
    for block in sorted((b for b in evaluation.blocks if b.start in place), key=lambda block: -block.cars):
        passed = [place.get(stop) for stop in evaluation.route(block.start, block.end) if stop in yards]
        along = [place[block.start]]
        for onward in passed[1:]:
            if onward is None or abs(onward - along[-1]) != 1:
                break
            along.append(onward)
        groups.setdefault((along[0], along[-1], block.type, len(along) < len(passed)), []).append(block)
    return [
        _Bar(start, end, blocks, leaves, _label(blocks, leaves, name))
        for (start, end, _, leaves), blocks in groups.items()
    ]


def _extent(bar: _Bar, across: np.ndarray) -> tuple[float, float, float]:
    """The middle of its label, and how far the two reach to the left and the right."""
    half, (left, right) = text_size([bar.text], _TEXT)[0] / 2, sorted(across[[bar.start, bar.end]])
    middle = (left + right) / 2
    if bar.leaves:
        no_room_after = across[bar.end] + 2 * half + 12 > FRAME[0]
        is_before = bar.end > bar.start or (bar.end == bar.start and no_room_after)
        middle = across[bar.end] + (half + 10) * (-1 if is_before else 1)
    middle = float(np.clip(middle, half + 2, FRAME[0] - half - 2))
    return middle, min(left - _STUB * bar.leaves, middle - half - 4), max(right + _STUB * bar.leaves, middle + half + 4)


def _rows(bars: Sequence[_Bar], across: np.ndarray) -> list[list[_Bar]]:
    """Bars to the right, then those to the left, then blocks that leave at once. Short ones lie nearest the line."""
    rows: list[list[_Bar]] = []
    for direction in (1, -1, 0):
        own: list[list[tuple[_Bar, float, float]]] = []
        for bar in sorted(
            (b for b in bars if np.sign(b.end - b.start) == direction), key=lambda b: (abs(b.end - b.start), b.start)
        ):
            _, left, right = _extent(bar, across)
            if (row := next((r for r in own if all(right <= a or left >= b for _, a, b in r)), None)) is None:
                own.append(row := [])
            row.append((bar, left, right))
        rows += [[bar for bar, _, _ in row] for row in own]
    return rows


def strip_charts(evaluation: Evaluation, line: Line, most_rows: int = 10_000, name: Telling = str) -> list[Picture]:
    """One chart, or several that continue each other if there are more rows than a page takes."""
    across = np.linspace(_SIDE, FRAME[0] - _SIDE, len(line))
    room = min(2 * _SIDE, across[1] - across[0]) - 4
    names = [_fitting(name(evaluation.case.stations[k]), room) for k in line]
    top = 22 + max(text_size(*each)[1] for each in names)
    bars = _bars(evaluation, line, name)
    rows, kinds = _rows(bars, across), {bar.blocks[0].type for bar in bars}
    entries = [(kind, title) for kind, title in sentences.TRAIN_TYPES.items() if kind in kinds]
    key = svg.key(
        [*entries, *svg.yard_key(evaluation)], say("Figures are cars a day. A bar that bends leaves this line.")
    )
    pictures = []
    for first in range(0, max(len(rows), 1), most_rows):
        shown = rows[first : first + most_rows]
        height = top + _ROW * (len(shown) + 1)
        picture = svg.canvas(say("Strip chart"), (FRAME[0], height))
        svg.add(picture, "path", "track", d=svg.path([(across[0], top), (across[-1], top)]), stroke_width=7)
        for k, x, (lines, size) in zip(line, across, names, strict=True):
            svg.add(picture, "path", "guide", d=svg.path([(x, top), (x, height)]))
            look, tip = risk(evaluation.outcome.station_chance[k]), sentences.yard_text(evaluation, k)
            svg.add(picture, "circle", f"yard {look}", tip=tip, cx=x, cy=top, r=7)
            svg.write(picture, lines, size, (x, top - 12 - text_size(lines, size)[1] / 2), "strong")
        for place, row in enumerate(shown, 1):
            for bar in row:
                _draw(picture, bar, across, top + 6 + _ROW * place)
        pictures.append(Picture(svg.markup(picture), key))
    return pictures


def _fitting(name: str, room: float) -> tuple[list[str], float]:
    """A name's lines and their size. Bold letters are a tenth wider."""
    lines = wrapped(name)
    if 1.1 * text_size(lines, _TEXT - 2)[0] > room:
        lines = wrapped(name, 9)
    return lines, min(_NAME, room / text_size(lines, 1.1)[0])


def _draw(picture: Element, bar: _Bar, across: np.ndarray, y: float) -> None:
    """Draw one bar with its label and tooltip. It bends away at its end if its blocks leave the line."""
    kind, sign = bar.blocks[0].type, -1 if bar.end < bar.start else 1
    template, train = "{start} → {end}: {train}, {cars:cars} cars/day", sentences.TRAINS[kind]
    tip = "\n".join(say(template, start=b.start, end=b.end, train=train, cars=b.cars) for b in bar.blocks)
    group = svg.add(picture, "g", f"block {kind}", tip=tip)
    start, end = across[bar.start] + 4 * sign * (bar.start != bar.end), across[bar.end]
    bend = [(end, y), (end + sign * 0.6 * _STUB, y + 0.45 * _STUB)]
    points = [(start, y), *(bend if bar.leaves else [(end - 8 * sign, y)])]
    svg.add(group, "path", "run", d=svg.path(points), stroke_width=3 if kind == "pickup" else 2)
    svg.add(group, "circle", "start", cx=start, cy=y, r=3.5)
    if bar.leaves:
        svg.heads(group, (end + sign * _STUB, y + 0.75 * _STUB), 90 - 53 * sign, 1, 5.5)
    else:
        svg.heads(group, (end - sign, y), 90 - 90 * sign, 1 + (kind == "direct"), 6.5)
    middle = _extent(bar, across)[0]
    svg.write_beside(picture, [bar.text], _TEXT, (middle, y - 9), end if bar.leaves else middle)
