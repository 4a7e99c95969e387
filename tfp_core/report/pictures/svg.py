"""What the pictures share. They are built as element trees, so a name can only ever be text in them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from tfp_core.evaluation.evaluator import Evaluation
from tfp_core.report.pictures.spacing import LINE_HEIGHT, Spot, text_size
from tfp_core.report.rates import ByDays
from tfp_core.report.verdict import AT_RISK, PROBLEM, risk
from tfp_core.words import said, say

STYLE = (Path(__file__).parent / "pictures.css").read_text(encoding="utf-8")
FRAME = np.array([900.0, 480.0])


class Picture(NamedTuple):
    """Markup: the drawing, and the key to it."""

    svg: str
    key: str


def add(parent: Element, tag: str, kind: str = "", text: str | None = None, tip: str = "", **values: Any) -> Element:
    """`kind` is its classes. An underscore in a name stands for a hyphen."""
    said = {name.replace("_", "-"): f"{v:.1f}" if isinstance(v, float) else str(v) for name, v in values.items()}
    element = SubElement(parent, tag, said | ({"class": kind} if kind else {}))
    element.text = text
    if tip:
        SubElement(element, "title").text = tip
    return element


def canvas(title: str, size: Iterable[float]) -> Element:
    width, height = size
    box = {"viewBox": f"0 0 {width:.0f} {height:.0f}", "class": "tfp-picture", "role": "img", "aria-label": title}
    return Element("svg", box)


def markup(element: Element) -> str:
    return tostring(element, encoding="unicode", short_empty_elements=False)


def path(points: Iterable[Iterable[float]]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def stroke(parent: Element, kind: str, points: np.ndarray, width: float, tip: str = "") -> None:
    """A line that keeps its width when the picture is zoomed."""
    add(parent, "path", kind, tip=tip, d=path(points), style=f"stroke-width: calc({width:.1f}px / var(--zoom, 1))")


def pin(parent: Element, at: Iterable[float], **values: Any) -> Element:
    """A group at a place, whose contents keep their size when the picture is zoomed."""
    x, y = at
    return add(add(parent, "g", transform=f"translate({x:.1f} {y:.1f})", **values), "g", "pin")


def write(parent: Element, lines: Sequence[str], size: float, at: Iterable[float] = (0, 0), kind: str = "") -> None:
    """Lines of text around a middle."""
    x, y = map(float, at)
    for number, line in enumerate(lines):
        down = y + size * (LINE_HEIGHT * (number - (len(lines) - 1) / 2) + 0.35)
        add(parent, "text", kind, line, x=x, y=down, font_size=size)


def label(parent: Element, spot: Spot, lines: Sequence[str], size: float, kind: str = "") -> None:
    write_beside(pin(parent, spot.anchor, data_zoom=spot.zoom), lines, size, spot.offset, 0, kind)


def write_beside(
    parent: Element, lines: Sequence[str], size: float, at: Iterable[float], mark: float, kind: str = ""
) -> None:
    """Text in a box around `at`. Beside the `mark`, an x, it keeps to that side, as it may be narrower than its box."""
    (x, y), half = at, text_size(lines, size)[0] / 2
    if x - half > mark:
        x, kind = x - half, f"{kind} flush-left"
    elif x + half < mark:
        x, kind = x + half, f"{kind} flush-right"
    write(parent, lines, size, (x, y), f"halo {kind}")


def heads(parent: Element, at: Iterable[float], angle: float, count: int, size: float) -> None:
    """Arrowheads whose first tip is `at`. The angle is in degrees."""
    x, y = at
    tips = (-1.1 * size * head for head in range(count))
    shape = "".join(
        f"{path([(tip, 0), (tip - 1.4 * size, 0.6 * size), (tip - 1.4 * size, -0.6 * size)])}Z" for tip in tips
    )
    add(parent, "path", "head", d=shape, transform=f"translate({x:.1f} {y:.1f}) rotate({angle:.0f})")


def key(entries: Iterable[tuple[str, str]], remark: str = "") -> str:
    """Each entry is the classes of a sample, and what that means."""
    whole = Element("div", {"class": "tfp-key"})
    for kind, meaning in entries:
        sample = add(add(whole, "span"), "svg", "tfp-picture", viewBox="0 0 34 14")
        sample.tail = said(meaning)
        if kind.startswith("yard"):
            add(sample, "circle", kind, cx=24, cy=7, r=5.5)
        elif kind.startswith("section"):
            add(sample, "path", kind, d=path([(10, 7), (31, 7)]), stroke_width=5)
        else:
            add(group := add(sample, "g", f"block {kind}"), "path", "run", d=path([(2, 7), (26, 7)]), stroke_width=2.5)
            heads(group, (33, 7), 0, 1 + ("direct" in kind), 6)
    add(whole, "span", text=said(remark))
    return markup(whole)


def yard_key(evaluation: Evaluation) -> list[tuple[str, str]]:
    """For the kinds of risk that occur."""
    found, entries = set(map(risk, evaluation.outcome.station_chance)), []
    if "problem" in found:
        entries.append(("yard problem", _overloaded_from(evaluation, PROBLEM)))
    if "at-risk" in found:
        briefly = say("on {share:.0%} or more", share=AT_RISK)
        entries.append(("yard at-risk", briefly if entries else _overloaded_from(evaluation, AT_RISK)))
    return entries


def _overloaded_from(evaluation: Evaluation, share: float) -> str:
    return ByDays(
        say("overloaded on {share:.0%} of days or more", share=share),
        say("overloaded on {share:.0%} of later days or more", share=share),
        say("overloaded on {share:.0%} of later months or more", share=share),
        say("overloaded on {share:.0%} or more of the days used for planning", share=share),
        say("overloaded on {share:.0%} or more of the months used for planning", share=share),
        say("overloaded in {share:.0%} or more of the forecast's scenarios", share=share),
    ).of(evaluation)
