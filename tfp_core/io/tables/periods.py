"""From amounts as a file gives them to a day's, and whether those are plausible."""

from collections.abc import Mapping, Sequence

import numpy as np

from tfp_core.io.log import Log
from tfp_core.io.options import ReadOptions
from tfp_core.io.parsing.dates import days_named
from tfp_core.io.parsing.labels import Labels
from tfp_core.io.units import days_in, scale_in, span_in
from tfp_core.words import Message, Phrase, together

# Flows of this many times what the tracks take are likelier to be for a longer period. On a whole railway most cars
# may need no track, and tonnes are guessed at this many a car.
_IMPLAUSIBLE, _IMPLAUSIBLE_ON_A_RAILWAY, _USUAL_LOAD = 3, 15, 70
SPAN_NAMES = {
    "day": Phrase("a day"),
    "week": Phrase("a week"),
    "ten_days": Phrase("ten days"),
    "month": Phrase("a month"),
    "quarter": Phrase("a quarter"),
    "year": Phrase("a year"),
}


def _span_name(span: str) -> Phrase:
    return SPAN_NAMES.get(span) or Phrase("{count:,} day", "{count:,} days", count=int(span))


def daily_factor(heading: str, span: str | None, options: ReadOptions, log: Log) -> float:
    """For amounts with this heading and span. A conversion that the planner did not ask for is flagged."""
    scale, days = scale_in(heading), days_in(span)
    if span and days != 1:
        template = "Period of the amounts: {span}. They were divided by {days:g}."
        tell = log.note if options.amounts_per else log.warn
        tell(Message("amounts_divided", template, span=_span_name(span), days=days))
    if scale != 1:
        log.warn(Message("amounts_scaled", "'{text}' means times {scale:,.0f}.", text=heading[:60], scale=scale))
    return scale / days


def check_period(
    cars: np.ndarray,
    tonnes: float,
    spans: Mapping[str, str],
    labels: Labels | None,
    options: ReadOptions,
    log: Log,
) -> None:
    """`cars` are those a day from each station. Asks if they seem to be for longer, and doubts it if a title says so.

    `spans` are those of `spans_in_titles`.
    """
    if options.amounts_per:
        return
    says = Message("file_says", "The file says '{text}'.", text=next(iter(spans))[:80]) if spans else None
    choices = SPAN_NAMES | {span: _span_name(span) for span in spans.values()}
    times = _times_the_tracks(cars, tonnes, labels)
    if times > (_IMPLAUSIBLE_ON_A_RAILWAY if labels and labels.directory.detailed else _IMPLAUSIBLE):
        # Running totals would explain it, and no period would put those right.
        if running := [doubt for doubt in log.doubts if doubt.option == "running_totals"]:
            raise running[0]
        template = (
            "These flows are {times:,.0f} times what the yards' tracks take in a day. Say what period they are for."
        )
        log.ask(together(says, Message("flows_implausible", template, times=times)), "amounts_per", choices)
    if says:
        span, template = next(iter(spans.values())), "That suggests another unit, as the amounts may be for {span}."
        question = together(says, Message("period_in_title", template, span=_span_name(span)))
        assumed = Message("day_assumed", "They were read as a day's. If not, set amounts_per to {span}.", span=span)
        log.doubt(question, assumed, "amounts_per", choices)


def spans_in_titles(heading: str, around: Sequence[str], by_dates: bool = False) -> dict[str, str]:
    """The titles and notes that speak of a longer period, unless another says a day or the heading names one.

    With `by_dates`, a first and a last day name a period too.
    """
    spans = {text: span_in(text) for text in around}
    if span_in(heading) or "day" in spans.values():
        return {}
    dated = {
        text: str(days) for text in (heading, *around) if by_dates and 1 < (days := days_named(text) or 0) < 10_000
    }
    return {text: span for text, span in spans.items() if span} | dated


def _times_the_tracks(cars: np.ndarray, tonnes: float, labels: Labels | None) -> float:
    """How many times the flows fill the yards' tracks. It is 0 if no yard has a limit."""
    if labels is None or not (limited := np.isfinite(room := np.array(labels.directory.track_room))).any():
        return 0.0
    own = cars.sum() * limited.mean() if labels.directory.detailed else cars[limited].sum()
    return float((own + tonnes / _USUAL_LOAD * limited.mean()) / max(room[limited].sum(), 1))


def cars_from(names: Sequence[str], origins: np.ndarray, cars: np.ndarray, labels: Labels | None) -> np.ndarray:
    """By station of the directory. Those from anywhere else are left out."""
    if labels is None:
        return np.zeros(0)
    place = labels.directory.places(names)[origins]
    return np.bincount(place + 1, cars, len(labels.directory.stations) + 1)[1:]
